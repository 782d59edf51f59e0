//! What a folder holds besides sound files.

use std::os::unix::fs::symlink;

use super::*;

#[test]
fn a_damaged_file_in_a_tree_gives_a_warning_and_a_named_one_an_error() {
    let (folder, long) = (Folder::new(), gzip("packed\n".repeat(9000)));
    folder.write("d/main.rs", "fn main\n").write("d/good.fa", ">a\nGAATTC\n");
    folder.write("d/bad.fq", "@r\nACGT\n+\nIIII\n@s\nAC").write("d/bad.fa", ">x\nCC\nG1\n");
    folder.write("d/cut.gz", &long[..long.len() - 9]).write("d/cut.fa.gz", &gzip(">c\nAC\n")[..15]);
    let output = folder.run("index -o i d");
    let expected = [
        "d/bad.fa and 1 more: read as text, since its records are faulty: line 3: not FASTA: '1'",
        "d/cut.fa.gz and 1 more: left out: the gzip file is truncated",
        "d/good.fa: read as FASTA or FASTQ",
    ];
    let message = text(&output.stderr);
    assert!(output.status.success() && message.lines().count() == expected.len(), "{message}");
    assert!(expected.iter().all(|warning| message.contains(warning)), "{message}");
    assert_eq!(folder.ok("info --documents i"), "d/bad.fa\t9\nd/bad.fq\t20\nd/main.rs\t8\na\t6\n");

    folder.says("index -o i --format fasta d", 0, "d/bad.fa and 4 more: left out");
    assert_eq!(folder.ok("info --documents i"), "a\t6\n");
    for paths in ["d/bad.fq", "d/cut.gz", "d d/bad.fq", "d/bad.fq d"] {
        folder.fails(&format!("index -o i {paths}"), "truncated");
    }
}

#[test]
fn links_that_lead_nowhere_give_one_warning() {
    let folder = Folder::new();
    folder.write("d/f", "text");
    for (target, link) in [("gone", "d/one"), ("lost", "d/two"), (".", "d/loop")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.says("index -o i -L d", 0, " and 2 more: left out: a symbolic link to ");
    assert_eq!(folder.ok("info --documents i"), "d/f\t4\n");
    folder.fails("index -o i -L d/one", "cannot read d/one");
}

#[test]
fn a_folder_of_links_names_the_option_that_follows_them() {
    let folder = Folder::new();
    folder.write("f", "text").write("d/.hidden", "");
    for link in ["d/one", "d/two"] {
        symlink("../f", folder.path(link)).unwrap();
    }
    folder.fails("index -o i d", "--follow");
    folder.write("d/README", "").says("index -o i d", 0, "d: its symbolic links, 2 in all");
    folder.ok("index -o i --follow d");
    assert_eq!(folder.ok("count i text"), "2\n");
}
