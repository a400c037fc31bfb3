//! Ways to mislead an auditor, and what each command says of them.

mod accounting;
mod assumptions;
mod caveats;
mod limits;
mod locks;
mod notes;
mod replaced;

use crate::{Project, Run};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const FEE: &str = "let fee amount = if amount > 0 then amount / 100 else 0
theorem fee_natural amount = fee amount >= 0
";

impl Project {
    /// A whole command line, of either program.
    fn shell(&self, line: &str) -> Run {
        let Some(arguments) = line.strip_prefix("certes-check ") else { return self.run(line) };
        let checker = Path::new(env!("CARGO_BIN_EXE_certes")).with_file_name("certes-check");
        let mut command = Command::new(checker);
        command.args(arguments.split(' ')).current_dir(self.path("")).output().unwrap().into()
    }

    /// Gives all that was printed.
    #[track_caller]
    pub fn says(&self, line: &str, code: i32, texts: &[&str]) -> String {
        let Run { code: actual, stdout, stderr } = self.shell(line);
        let all = stdout + &stderr;
        assert_eq!(actual, Some(code), "{line}:\n{all}");
        texts.iter().for_each(|text| assert!(all.contains(text), "{line}: no {text:?} in\n{all}"));
        all
    }

    fn typed(&self, input: &str) -> String {
        let mut repl =
            self.command("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        repl.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        String::from_utf8(repl.wait_with_output().unwrap().stdout).unwrap()
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// A project with the text that its author proved, as m.cert, and the text that an auditor is shown.
fn presented(file: &str, proved: &str, shown: &str) -> Project {
    let project = Project::new(&[(&format!("author/{file}"), proved), (file, shown)]);
    project.run(&format!("prove author/{file} --out . --no-cache"));
    project
}

fn honest(text: &str) -> Project {
    presented("m.iml", text, text)
}

const CHECK: &str = "check m.cert --source m.iml --allow-axioms";
