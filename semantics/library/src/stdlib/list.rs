use std::cmp::Ordering;

use super::Package;
use super::table::declared;
use crate::{Data, Error, Kinds, Number};

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "list",
    doc: "Building, sorting, summing and constraining lists.",
    source: include_str!("cue/list.cue"),
    members: &[
        declared("Ascending", Kinds::STRUCT, "Orders numbers or strings from least to greatest."),
        declared("Comparer", Kinds::STRUCT, "The shape of an ordering: less says whether x comes before y."),
        declared("Descending", Kinds::STRUCT, "Orders numbers or strings from greatest to least."),
        evaluated!(Concat(lists: LIST) -> LIST, "The elements of all the lists, in order."),
        evaluated!(Contains(list: LIST, value: ANY) -> BOOL, "Whether an element equals value."),
        evaluated!(Drop(list: LIST, n: INT) -> LIST, "The list without its first n elements."),
        evaluated!(FlattenN(list: ANY, depth: INT) -> LIST,
            "The list with nested lists spliced in, depth levels down; all levels if depth is negative."),
        evaluated!(IsSorted(list: LIST, order: ANY) -> BOOL, "Whether the list follows an ordering."),
        evaluated!(MatchN(list: LIST, n: ANY, schema: ANY) -> BOOL,
            "Whether the number of elements that fit schema satisfies n."),
        evaluated!(MaxItems(list: LIST, n: INT) -> BOOL, "Whether the list has at most n elements."),
        evaluated!(MinItems(list: LIST, n: INT) -> BOOL, "Whether the list has at least n elements."),
        evaluated!(Repeat(list: LIST, count: INT) -> LIST, "The elements of the list, count times over."),
        evaluated!(Reverse(list: LIST) -> LIST, "The list from last to first."),
        evaluated!(Slice(list: LIST, start: INT, end: INT) -> LIST, "The elements from start up to end."),
        evaluated!(Sort(list: LIST, order: ANY) -> LIST,
            "The list sorted by an ordering such as list.Ascending; equal elements keep their order."),
        evaluated!(SortStable(list: LIST, order: ANY) -> LIST, "The same as Sort."),
        evaluated!(Take(list: LIST, n: INT) -> LIST, "The first n elements."),
        evaluated!(UniqueItems(list: LIST) -> BOOL, "Whether no two elements are equal."),
        function!(Avg(numbers: Vec<&Number>) -> NUMBER, "The mean of a list that is not empty.",
            average(&numbers)?),
        function!(IsSortedStrings(strings: Vec<&str>) -> BOOL, "Whether the strings are in ascending order.",
            strings.is_sorted()),
        function!(Max(numbers: Vec<&Number>) -> NUMBER, "The greatest number of a list that is not empty.",
            numbers.iter().min_by(|a, b| b.compare(a)).ok_or_else(empty)?.without_spelling()),
        function!(Min(numbers: Vec<&Number>) -> NUMBER, "The least number of a list that is not empty.",
            numbers.iter().min_by(|a, b| a.compare(b)).ok_or_else(empty)?.without_spelling()),
        function!(Product(numbers: Vec<&Number>) -> NUMBER, "All the numbers multiplied together.",
            fold(&numbers, 1, Number::mul)?),
        function!(Range(start: &Number, limit: &Number, step: &Number) -> LIST,
            "The numbers from start in steps, up to but not including limit.",
            range(start, limit, step)?),
        function!(SortStrings(strings: Vec<&str>) -> LIST, "The strings in ascending order.",
            sorted(strings)),
        function!(Sum(numbers: Vec<&Number>) -> NUMBER, "All the numbers added up.",
            sum(&numbers)?),
    ],
};

fn empty() -> Error {
    Error::invalid("the list is empty")
}

fn sum(numbers: &[&Number]) -> Result<Number, Error> {
    fold(numbers, 0, Number::add)
}

fn fold(numbers: &[&Number], start: i64, step: fn(&Number, &Number) -> Result<Number, Error>) -> Result<Number, Error> {
    numbers.iter().try_fold(Number::from(start), |so_far, next| {
        crate::interrupt::poll();
        step(&so_far, next)
    })
}

fn average(numbers: &[&Number]) -> Result<Number, Error> {
    if numbers.is_empty() { Err(empty()) } else { sum(numbers)?.divide(&super::table::int(numbers.len()).into()) }
}

fn sorted(mut strings: Vec<&str>) -> Data {
    strings.sort_unstable();
    strings.into_iter().collect()
}

fn range(start: &Number, limit: &Number, step: &Number) -> Result<Data, Error> {
    let direction = step.compare(&0.into());
    if direction == Ordering::Equal {
        return Err(Error::invalid("the step must not be zero"));
    }
    if start.compare(limit) == direction {
        return Err(Error::invalid("the step leads away from the limit"));
    }
    // Numbers far from 1 are slow to add and large to hold, so fewer of them are allowed.
    let cost = [start, limit, step].iter().map(|number| number.decimal().magnitude().unsigned_abs()).max().unwrap_or(0);
    let most = Number::from(super::table::int(super::size::budget() / super::ELEMENT_SIZE) / (1 + cost as i64 / 20));
    let too_many = || Error::limit("the range has too many elements");
    if limit.sub(start).and_then(|span| span.divide(step)).map_err(|_| too_many())?.compare(&most).is_gt() {
        return Err(too_many());
    }
    let mut items = Vec::new();
    let mut next = start.clone();
    while limit.compare(&next) == direction {
        crate::interrupt::poll();
        items.push(next.without_spelling().into());
        let previous = next;
        next = previous.add(step)?;
        if next.compare(&previous) != direction {
            return Err(too_many());
        }
    }
    Ok(Data::List(items))
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "list",
        r#"
        Sum([1.0, 2]) => 3.0
        Product([100000000000000000001, 100000000000000000001]) => 10000000000000000000200000000000000000001
        Avg([1, 3]) => 2
        Avg([1.0, 3]) => 2.0
        Avg([1, 2]) => 1.5
        Avg([]) => invalid
        Max([1, 2.50, 2.5]) => 2.50
        Range(0, 1.1, 0.5) => [0,0.5,1.0]
        Range(3, 1, -1) => [3,2]
        Range(1, 0, 1) => invalid
        Range(0, 1e12, 1) => limit
        SortStrings(["b", "B", "a"]) => ["B","a","b"]
        "#,
    );
}
