//! `sqx add`, `remove`, `update`, `compact` and `merge`.

use super::golden::{INDEXES, golden_path};
use super::*;

fn names(folder: &Folder) -> String {
    let lines = folder.ok("info i --documents");
    Vec::from_iter(lines.lines().map(|line| line.split('\t').next().unwrap())).join(" ")
}

/// The command fails, and the index keeps its bytes.
#[track_caller]
fn refused(folder: &Folder, line: &str, cause: &str) {
    let before = folder.read("i");
    folder.fails(line, cause);
    assert!(folder.read("i") == before, "{line}");
}

#[test]
fn update_applies_what_status_lists_from_any_folder() {
    let folder = Folder::new();
    folder
        .write("t/a", "one\n")
        .write("t/b", "two\n")
        .write("t/.c", "three\n")
        .write("f", "four\n");
    folder.ok("index -o i --hidden t f");
    folder.write("t/a", "one more\n").write("t/d/.e", "five\n").write("t/x.npy", b"\x93NUMPY");
    ["t/b", "f"].iter().for_each(|file| fs::remove_file(folder.path(file)).unwrap());
    folder.says("grep i one", 0, "sqx update applies them");
    let output = folder.command("update ../i").current_dir(folder.path("t")).output().unwrap();
    assert!(text(&output.stdout).starts_with("Added 3 documents and removed 3 in"), "{output:?}");
    assert_eq!(folder.ok("grep i -E [oei]{1}"), "t/.c:1:three\nt/a:1:one more\nt/d/.e:1:five\n");
    assert_eq!(folder.ok("status i"), "");

    let written = || fs::metadata(folder.path("i")).unwrap().modified().unwrap();
    let before = written();
    assert_eq!(folder.json("update i --json")[0]["written"], false);
    assert_eq!(written(), before);
}

#[test]
fn update_refuses_a_root_that_is_missing_or_empty_until_it_is_removed() {
    let folder = Folder::new();
    folder
        .write("disk/a", "one")
        .write("t/b", "two")
        .write("mount/c", "three")
        .ok("index -o i disk t mount/c");
    for (root, file) in [("disk", "disk/a"), ("mount/c", "mount/c")] {
        fs::remove_file(folder.path(file)).unwrap();
        refused(&folder, "update i", &format!("{root} is missing or empty"));
        fs::remove_dir(folder.path(file).parent().unwrap()).unwrap();
        refused(&folder, "update i", "take it out with sqx remove");
        folder.ok(&format!("remove i {root}"));
        assert!(folder.ok("update i").starts_with("Changed nothing"));
    }
    assert_eq!(names(&folder), "t/b");
    folder.piped("index -o i -", b"text");
    refused(&folder, "update i", "has no files to be compared with");
}

#[test]
fn add_reads_as_the_build_did_and_replaces_a_file_in_any_spelling() {
    let folder = Folder::new();
    let line = |text: &str| format!("{{\"id\": 1, \"body\": {text:?}}}\n");
    folder
        .write("d/a", line("one") + &line("two"))
        .ok("index -o i --format jsonl --text-field body d");
    folder.write("d/a", line("three")).write("b.gz", gzip(line("four")));
    folder.ok(&format!("add i b.gz {}", folder.path("d/../d/a").display()));
    for _ in 0..2 {
        quietly(folder.piped("add i -", line("five").as_bytes()), 0);
    }
    folder.write("notes", "six").ok("add i --format text notes");
    assert_eq!(names(&folder), "d/a:1 b.gz:1 (stream 4):1 (stream 6):1 notes");
    folder
        .write("notes", "seven")
        .write("b.gz", gzip(line("eight") + &line("nine")))
        .ok("update i");
    assert_eq!(
        folder.ok("count i one three four five six seven nine").replace(char::is_alphabetic, ""),
        "0\t\n1\t\n0\t\n2\t\n0\t\n1\t\n1\t\n"
    );
    assert_eq!(folder.json("locate i nine --json")[0]["fields"]["id"], 1);
    refused(&folder, "update i --format raw", "records how its files are found and read");
}

#[test]
fn add_refuses_input_of_another_kind() {
    let folder = Folder::new();
    let tokens = Vec::from_iter((1..300u16).flat_map(|token| (token * 77).to_le_bytes()));
    folder
        .write("a.txt", "some plain text.")
        .write("b.fa", ">b\nACGTACGT\n")
        .write("c.bin", tokens);
    for (built, added, cause) in [
        ("a.txt", "b.fa", "cannot add FASTA or FASTQ records to an index of text"),
        ("b.fa", "a.txt", "cannot add text to an index of FASTA"),
        ("a.txt", "c.bin", "c.bin seems to be of another kind"),
        ("a.txt", "--format u16 c.bin", "cannot add tokens to an index of bytes"),
        ("--format u16 c.bin", "a.txt", "a.txt seems to be of another kind"),
        ("--format u16 c.bin", "--format text a.txt", "has no tokenizer"),
        (
            "--format u16 c.bin",
            "--format u32 c.bin",
            "tokens of 32 bits to an index whose tokens have 16",
        ),
        ("a.txt", "absent", "cannot read absent"),
    ] {
        folder.ok(&format!("index -o i {built}"));
        refused(&folder, &format!("add i {added}"), cause);
    }
}

#[test]
fn remove_takes_names_files_and_lists_or_nothing() {
    let folder = Folder::new();
    for file in ["a", "b", "c"] {
        folder.write(format!("g/{file}.fa"), format!(">chr\nACGT\n>{file}1\nGG\n>{file}2\nTT\n"));
    }
    let start = || folder.run("index -o i g");
    start();
    refused(&folder, "remove i a1 absent", "no document is named absent");
    refused(&folder, "remove i --file a1", "no document comes from the file or folder a1");
    refused(
        &folder,
        "remove i chr",
        "3 documents are named chr: choose one with --nth 1 to 3, or remove every one with --all",
    );
    folder.fails("remove i ", "no document is named");
    for (arguments, left) in [
        ("chr --all b2", "a1 a2 b1 c1 c2"),
        ("chr --nth 2", "chr a1 a2 b1 b2 chr c1 c2"),
        ("g/a.fa --file ./g/c.fa", "chr b1 b2"),
        ("g", ""),
    ] {
        start();
        folder.ok(&format!("remove i {arguments}"));
        assert_eq!((names(&folder), folder.ok("status i")), (left.into(), String::new()));
    }
    assert_eq!(folder.says("count i ACGT", 1, ""), "0\n");
    for list in layouts("a1\nb2\ng/c.fa\n").into_iter().step_by(5) {
        start();
        folder.write("list", list).ok("remove i -f list");
        assert_eq!(names(&folder), "chr a2 chr b1");
    }
    refused(&folder, "remove i g/c.fa", "no document is named g/c.fa");
    folder.write("list", "a2 \n\tb1\n").ok("remove i -f list");
    assert_eq!(names(&folder), "chr chr");
}

#[test]
fn removed_text_is_gone_from_the_file_after_compact() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
    let texts = Vec::from_iter(
        (0..30).map(|_| text(&random(rng, b"abcdefghijklmnopqrstuvwxyz0123456789", 200))),
    );
    let line = |text: &String| {
        format!("{{\"text\": \"{}\", \"key\": \"{}\"}}\n", &text[..150], &text[150..])
    };
    folder
        .write("f", String::from_iter(texts.iter().map(line)))
        .ok("index -o i --format jsonl --bidirectional f");
    let holds = |number: usize| {
        [20..40, 160..180]
            .map(|range| scan(&folder.read("i"), texts[number][range].as_bytes()).count() > 0)
    };
    assert!(
        folder
            .ok("remove i f:8")
            .ends_with("The text of 1 removed document stays in the file until sqx compact\n")
    );
    assert!(folder.ok("info i").contains("removed      1 document of 150 symbols"));
    assert_eq!(holds(7), [true; 2]);
    folder.ok("compact i");
    assert_eq!((holds(7), holds(8)), ([false; 2], [true; 2]));

    let before = folder.ok("locate i a --json");
    folder.ok("compact i --profile small --ngrams --sample-rate 5 --shard-size 2K");
    let info = &folder.json("info i --json")[0];
    let keys = ["profile", "ngrams", "bidirectional", "sample_rate", "shards", "removed_symbols"];
    assert_eq!(keys.map(|key| info[key].to_string()).join(" "), "\"small\" true true 5 3 null");
    assert_eq!(folder.ok("locate i a --json"), before);
    fs::remove_file(folder.path("f")).unwrap();
    assert_eq!(folder.json("merge -o i i --json")[0]["shards"], 1);
    assert_eq!(folder.ok("locate i a --json"), before);
}

#[test]
fn changes_take_turns_and_a_failed_one_leaves_the_index() {
    let folder = Folder::new();
    folder.write("f", random(&mut Rng::with_seed(1), b"acgt", 100_000)).ok("index -o i f");
    let start = |number| {
        folder.write(format!("f{number}"), "rose");
        folder.command(&format!("add i f{number}")).stdout(Stdio::null()).spawn().unwrap()
    };
    assert!(
        Vec::from_iter((0..8).map(start)).iter_mut().all(|child| child.wait().unwrap().success())
    );
    assert_eq!(folder.ok("count i rose"), "8\n");

    let (before, files) = (folder.read("i"), fs::read_dir(&folder.0).unwrap().count());
    // The limit on the size of a file kills the process, or with the signal ignored is a full disk.
    for trap in ["", "trap '' XFSZ;"] {
        for command in ["add i f0", "remove i f1", "compact i", "merge -o i i"] {
            assert!(
                !folder
                    .shell(&format!("{trap} ulimit -c 0; ulimit -f 40; $SQX {command}"))
                    .status
                    .success()
            );
            assert!(folder.read("i") == before, "{command}");
        }
    }
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), files);

    let mut damaged = before;
    damaged[30_000] ^= 1;
    folder.write("i", damaged);
    ["add i f0", "compact i", "merge -o j i"]
        .iter()
        .for_each(|line| refused(&folder, line, "i is damaged"));
}

#[test]
fn files_of_every_layout_change_or_say_what_they_lack() {
    let folder = Folder::new();
    let lengths = || folder.ok("info i --documents");
    for (index, _) in INDEXES {
        folder.write("i", fs::read(golden_path(index)).unwrap());
        if index == "fasta" {
            refused(&folder, "compact i", "did not record the file of each record");
            continue;
        }
        let before = lengths();
        let (first, rest) = before.split_once('\n').unwrap();
        let extract = |line: &str| {
            folder.run(&format!("extract i {} --binary", line.split('\t').next().unwrap())).stdout
        };
        let last = before.lines().rfind(|line| !line.ends_with("\t0")).unwrap();
        let text = extract(last);
        folder.write("j", folder.read("i")).ok("compact i");
        assert!(lengths() == before && extract(last) == text, "{index}");
        folder
            .write("i", folder.read("j"))
            .ok(&format!("remove i {}", first.split('\t').next().unwrap()));
        assert_eq!((lengths(), folder.ok("verify i")), (rest.into(), "i: ok\n".into()), "{index}");
        assert!(last == first || extract(last) == text, "{index}");
    }

    folder.write("new.txt", "a rare word").write("new.jsonl", "{\"text\": \"a rare word\"}\n");
    folder.write("new.u32", [9, 0, 0, 0]);
    for (index, added, pattern) in [
        ("text", "new.txt", "rare"),
        ("text-small", "new.txt", "rare"),
        ("text-layout3", "new.txt", "rare"),
        ("jsonl-layout2", "--format jsonl new.jsonl", "rare"),
        ("tokens", "--format u32 new.u32", "9"),
    ] {
        folder.write("i", fs::read(golden_path(index)).unwrap());
        let before = lengths();
        if let Some((_, file)) = added.rsplit_once(' ') {
            refused(
                &folder,
                &format!("add i {file}"),
                "did not record how its files were read: give --format",
            );
        }
        folder.ok(&format!("add i {added}"));
        assert!(lengths().starts_with(&before), "{index}");
        assert_eq!(folder.ok(&format!("count i {pattern}")), "1\n");
    }
    refused(
        folder.write("i", fs::read(golden_path("text")).unwrap()),
        "update i",
        "did not record its files",
    );
}

#[test]
fn tokens_are_read_again_when_their_list_of_documents_changes() {
    let folder = Folder::new();
    let ends = |ends: &[u64]| Vec::from_iter(ends.iter().flat_map(|end| end.to_le_bytes()));
    folder.write("d/a.ds", [1, 0, 2, 0, 3, 0]).write("d/a.ds.index", ends(&[3])).ok("index -o i d");
    folder.write("d/a.ds.index", ends(&[1, 3])).write("d/README.md", "about").run("update i");
    assert_eq!(folder.ok("info i --documents"), "d/a.ds:1\t1\nd/a.ds:2\t2\n");
}
