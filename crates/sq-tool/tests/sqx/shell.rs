//! The habits of the shell.

use std::os::unix::ffi::OsStrExt;

use serde_json::json;

use super::*;

#[test]
fn exit_codes_are_those_of_grep() {
    let folder = Folder::new();
    folder.write("f", "abab\n").ok("index -o i f");
    assert_eq!(folder.ok("count i ab"), "2\n");
    assert_eq!(folder.ok("count i x ab"), "0\tx\n2\tab\n");
    for (query, output) in [("count", "0\n"), ("locate", ""), ("grep", ""), ("grep -c", "f:0\n")] {
        assert_eq!(text(&quietly(folder.run(&format!("{query} i x")), 1)), output);
        folder.fails(&format!("{query} missing x"), "cannot read missing");
        folder.fails(&format!("{query} i"), "PATTERN");
    }
    folder.fails("count i ", "a pattern is empty");
}

#[test]
fn json_has_one_object_a_line() {
    let folder = Folder::new();
    folder.write("f", "x\n\"é\"\n").ok("index -o i f");
    assert_eq!(folder.ok("count i é --json"), "{\"pattern\":\"é\",\"count\":1}\n");
    assert_eq!(
        folder.json("locate i é --json"),
        [json!({"pattern": "é", "name": "f", "offset": 3, "file": "f"})]
    );
    let line = json!({"name": "f", "line": 2, "offset": 2, "text": "\"é\"", "file": "f"});
    assert_eq!(folder.json("grep i é --json"), [line]);
    assert_eq!(folder.json("grep i é --json -c"), [json!({"name": "f", "count": 1, "file": "f"})]);
    assert_eq!(folder.json("grep i é --json -l"), [json!({"name": "f", "file": "f"})]);
    assert_eq!(folder.json("verify i --json"), [json!({"index": "i", "ok": true, "error": null})]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("f", "a\n".repeat(30_000)).ok("index -o i f");
    let searches = ["grep i a", "locate i a", "count i -f f", "extract i f"];
    for line in searches.into_iter().chain(["info i", "verify i", "completions zsh"]) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        quietly(folder.command(line).stdout(writer).output().unwrap(), 0);
    }
}

#[test]
fn a_failed_write_is_an_error() {
    let folder = Folder::new();
    folder.write("f", "a\n".repeat(30_000)).ok("index -o i f");
    for query in ["count i a", "grep i a"] {
        let output =
            folder.shell(&format!("trap '' XFSZ; ulimit -f 0; exec \"$SQX\" {query} > out"));
        assert!(text(&output.stderr).starts_with("sqx: cannot write the output: "), "{output:?}");
        assert_eq!(output.status.code(), Some(2));
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.ok(&format!("completions {shell}")));
    for command in ["index", "count", "locate", "grep", "extract", "info", "verify", "compare"] {
        assert!(folder.ok(&format!("{command} --help")).contains(&format!("\n  sqx {command} ")));
        assert!(scripts.iter().all(|script| script.contains(command)));
    }
}

#[test]
fn colour_marks_the_matches() {
    let folder = Folder::new();
    folder.write("f", "abxab\x07\n").ok("index -o i f");
    let expected = "<35mf<m<36m:<m<32m1<m<36m:<m<01;31mab<mx<01;31mab<m\\x07\n";
    assert_eq!(folder.ok("grep i ab --color always"), expected.replace('<', "\x1b["));
}

/// Only Linux allows any bytes in a name.
#[cfg(target_os = "linux")]
mod any_bytes {
    use super::*;

    const NAME: &[u8] = b"d/caf\xe9\t\x1b[2J";

    fn folder() -> Folder {
        let folder = Folder::new();
        folder.write(OsStr::from_bytes(NAME), b"hit \x1b]0;x\x07\x7f\xc2\x9b\x9b\0\r\n");
        folder.ok("index -o i d");
        folder
    }

    #[test]
    fn names_that_are_not_utf8_work() {
        let folder = folder();
        assert!(quietly(folder.run("grep i hit"), 0) == folder.shell("grep -rHnaF hit d").stdout);
        assert_eq!(quietly(folder.run("locate i hit"), 0), b"d/caf\xe9\\t\\x1b[2J\t0\n");
        assert!(folder.run_with("extract i", OsStr::from_bytes(NAME)).stdout.starts_with(b"hit"));
        let line = folder.ok("grep i hit --json");
        assert!(!line.trim_end().contains(char::is_control));
        let expected = json!({
            "name": "d/caf\u{fffd}\t\x1b[2J", "name_base64": "ZC9jYWbpCRtbMko=", "line": 1, "offset": 0,
            "file": "d/caf\u{fffd}\t\x1b[2J", "file_base64": "ZC9jYWbpCRtbMko=",
            "text": "hit \x1b]0;x\x07\x7f\u{9b}\u{fffd}\0\r", "text_base64": "aGl0IBtdMDt4B3/Cm5sADQ==",
        });
        assert_eq!(serde_json::from_str::<Value>(&line).unwrap(), expected);
        let message = folder.run_with("index -o i", "\x1b[2J").stderr;
        assert!(message.starts_with(b"sqx: cannot read \\x1b[2J: "));
    }

    /// What a command shows on a terminal.
    fn on_terminal(command: Command) -> String {
        ending_on_terminal(command, 0)
    }

    fn ending_on_terminal(mut command: Command, status: i32) -> String {
        use std::io::Read;

        use rustix::fs::{Mode, OFlags, open};
        use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};

        let screen =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        unlockpt(&screen).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let terminal = open(ptsname(&screen, []).unwrap(), flags, Mode::empty()).unwrap();
        command.stdout(terminal.try_clone().unwrap()).stderr(terminal);
        let mut child = command.spawn().unwrap();
        drop(command);
        let mut shown = Vec::new();
        // The end of a terminal is an error.
        fs::File::from(screen).read_to_end(&mut shown).unwrap_err();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        String::from_utf8(shown).unwrap().replace("\r\n", "\n")
    }

    #[test]
    fn a_literal_that_looks_like_an_expression_gets_a_hint_on_a_terminal() {
        let folder = folder();
        assert!(ending_on_terminal(folder.command("grep i h.*t"), 1).contains("add -E"));
        for line in ["grep i miss", "grep i -F h.*t", "grep i -E z.*t", "grep i -q h.*t"] {
            assert_eq!(ending_on_terminal(folder.command(line), 1), "");
        }
        quietly(folder.run("grep i h.*t"), 1);
    }

    #[test]
    fn a_terminal_gets_progress_and_colour_but_no_codes_from_files() {
        let folder = folder();
        let (name, line) = (r"d/caf\xe9\t\x1b[2J", r"hit \x1b]0;x\x07\x7f\xc2\x9b\x9b\x00");
        let shown = |line| on_terminal(folder.command(line));
        assert_eq!(shown("grep i hit --color never"), format!("{name}:1:{line}\n"));
        assert_eq!(shown("locate i hit"), format!("{name}\t0\n"));
        assert!(shown("info i").contains(name));
        assert!(shown("grep i hit").contains("\x1b[01;31mhit\x1b[m \\x1b]0"));
        let mut extract = folder.command("extract i");
        extract.arg(OsStr::from_bytes(NAME));
        assert_eq!(on_terminal(extract), format!("{line}\n"));
        let build = shown("index -o i d");
        assert!(build.contains("0% ") && build.contains("Indexed 1 document"), "{build}");
    }
}
