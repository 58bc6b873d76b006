//! Lets a caller stop a long computation. Few functions take long, so this is not among the arguments of them all.

scoped_tls_hkt::scoped_thread_local!(static POLL: for<'a> &'a (dyn Fn() + 'a));

/// Runs `work`, which calls `poll` at each step of whatever may take long. To stop it, `poll` unwinds.
pub fn interruptible<T>(poll: &dyn Fn(), work: impl FnOnce() -> T) -> T {
    POLL.set(poll, work)
}

pub(crate) fn poll() {
    if POLL.is_set() {
        POLL.with(|poll| poll());
    }
}

#[test]
fn long_calls_can_be_stopped() {
    use crate::stdlib::{Body, package};
    use crate::{Data, Number};

    let numbers = || Data::from_iter((0..100).map(Number::from));
    let text = || Data::from(crate::json::compact(&numbers()));
    for (path, name, arguments) in [
        ("list", "Range", vec![0.into(), 100.into(), 1.into()]),
        ("list", "Product", vec![numbers()]),
        ("encoding/json", "Marshal", vec![numbers()]),
        ("encoding/json", "Unmarshal", vec![text()]),
        ("encoding/yaml", "Marshal", vec![numbers()]),
        ("encoding/yaml", "Unmarshal", vec![text()]),
        ("regexp", "FindAllSubmatch", vec!["[0-9]".into(), text(), (-1).into()]),
        ("text/template", "Execute", vec!["{{range .}}x{{end}}".into(), numbers()]),
    ] {
        let Body::Function(function) = package(path).unwrap().member(name).unwrap().body else { panic!("{name}") };
        let polls = std::cell::Cell::new(0);
        interruptible(&|| polls.set(polls.get() + 1), || function(&arguments)).unwrap();
        assert!(polls.get() >= 100, "{path}.{name}");
    }
}
