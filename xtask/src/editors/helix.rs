//! Real Helix with our `languages.toml`, in a terminal of its own that tmux types into and reads.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use super::{home_with_example, path_with, tools};
use crate::{Result, shell};

const PATIENCE: Duration = Duration::from_secs(30);
/// Helix takes Escape and a key that follows at once for one chord.
const PAUSE: Duration = Duration::from_millis(150);

struct Terminal {
    tmux: PathBuf,
    socket: PathBuf,
}

pub fn test(server: &Path) -> Result {
    let home = home_with_example()?;
    let (shop, settings) = (home.path().join("shop"), home.path().join("helix"));
    shell::copy_folder(&shell::repository().join("editors").join("helix"), &settings)?;
    std::fs::write(settings.join("config.toml"), "[editor]\nend-of-line-diagnostics = \"hint\"\n")?;
    let terminal = Terminal { tmux: tools::from_conda("tmux", "tmux")?, socket: home.path().join("tmux") };
    let mut start = terminal.command(&["new-session", "-d", "-x", "200", "-y", "40"]);
    start.arg(tools::from_conda("hx", "helix=25.07.1")?).arg("shop.cue").current_dir(&shop);
    start.env("XDG_CONFIG_HOME", home.path()).env("XDG_CACHE_HOME", home.path());
    shell::run(start.env("PATH", path_with(server)?))?;

    terminal.expect("Helix starts", "port:", true)?;
    terminal.type_in(&["/port:", "Enter", "c", "prot:", "Escape"])?;
    terminal.expect("a misspelt field is marked", "did you mean `port`", true)?;
    terminal.type_in(&["/prot", "Enter", "Space", "a"])?;
    terminal.expect("its fix is offered", "Change to `port`", true)?;
    terminal.type_in(&["Enter"])?;
    terminal.expect("the fix removes its mark", "did you mean", false)?;
    terminal.type_in(&["/Service", "Enter", "Space", "k"])?;
    terminal.expect("hover says closed", "is closed", true)?;
    terminal.type_in(&["Escape", ":open cart.yaml", "Enter", "/port:", "Enter", "c", "prot:", "Escape"])?;
    terminal.expect("a bound YAML file is checked", "did you mean `port`", true)?;
    let schema = shop.join("schema").join("schema.cue");
    std::fs::write(&schema, std::fs::read_to_string(&schema)?.replace("image!", "prot?: int, image!"))?;
    terminal.expect("a change from outside is noticed", "did you mean", false)
}

impl Terminal {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut tmux = Command::new(&self.tmux);
        tmux.args(["-u", "-f", "/dev/null", "-S"]).arg(&self.socket).args(arguments);
        tmux
    }

    fn type_in(&self, keys: &[&str]) -> Result {
        keys.iter().try_for_each(|key| {
            std::thread::sleep(PAUSE);
            shell::run(&mut self.command(&["send-keys", key]))
        })
    }

    fn expect(&self, step: &str, text: &str, is_shown: bool) -> Result {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let screen = String::from_utf8(self.command(&["capture-pane", "-p"]).output()?.stdout)?;
            if !screen.is_empty() && screen.contains(text) == is_shown {
                println!("ok: {step}");
                return Ok(());
            }
            if Instant::now() > deadline {
                return Err(format!("timed out: {step}\n{screen}").into());
            }
            std::thread::sleep(PAUSE);
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.command(&["kill-server"]).status();
    }
}
