//! Corpora of many shards, many files and many parts.

use sq_corpus::{Build, BuildOptions, Corpus};

use super::*;

/// The folder `d` has twelve files. Gives how often `abc` is in them.
fn with_files(folder: &Folder) -> usize {
    let rng = &mut Rng::with_seed(1);
    let write = |number| {
        let bytes = random(rng, b"abc \n", 10_000);
        folder.write(format!("d/{number:02}"), &bytes);
        scan(&bytes, b"abc").count()
    };
    (0..12).map(write).sum()
}

#[test]
fn shards_keep_to_their_size_and_their_bytes_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    let count = with_files(&folder);
    for threads in [1, 2, 5] {
        folder.ok(&format!("index -o i{threads} --shard-size 30K --threads {threads} d"));
        assert!(folder.read(&format!("i{threads}")) == folder.read("i1"));
    }
    assert_eq!(Corpus::<u8>::open(&[folder.path("i1")]).unwrap().shard_count(), 4);
    assert_eq!(folder.ok("count i1 abc"), format!("{count}\n"));
    folder.ok("index -o whole d");
    assert_eq!(folder.ok("locate i1 abca"), folder.ok("locate whole abca"));
}

#[test]
fn a_thousand_indexes_answer_with_few_open_files() {
    let folder = Folder::new();
    folder.write("t", "one needle\n").ok("index -o i t");
    for number in 0..1000 {
        folder.write(format!("all/{number}.sqx"), folder.read("i"));
    }
    let run = |command| text(&quietly(folder.shell(&format!("ulimit -n 256; $SQX {command}")), 0));
    assert_eq!(run("count all needle"), "1000\n");
    assert_eq!(run("next all ne"), " \t1000\ne\t1000\n");
    assert_eq!(run("grep all needle"), "t:1:one needle\n".repeat(1000));
}

#[test]
fn a_folder_of_parts_opens_only_when_whole() {
    let folder = Folder::new();
    let count = with_files(&folder);
    let (options, parts, input) = (BuildOptions::default(), folder.path("p"), [folder.path("d")]);
    let plan = || Build::new(&options).plan(&parts, &input, Some(3), 1).unwrap();
    let build = |part: &_| Build::new(&options).part(&parts, part).map(drop).unwrap();

    let first = plan();
    let names = Vec::from_iter(first.missing().iter().map(|part| part.name().to_owned()));
    first.missing()[..2].iter().for_each(build);
    folder.fails("count p abc", &names[2]);
    assert!(first.finish().is_err());

    let second = plan();
    assert_eq!(Vec::from_iter(second.missing().iter().map(|part| part.name())), [&names[2]]);
    second.missing().iter().for_each(build);
    folder.fails("count p abc", "unfinished");
    second.finish().unwrap();
    assert_eq!(folder.ok("count p abc"), format!("{count}\n"));

    let (name, manifest) = (format!("p/{}", names[1]), "p/sqx-manifest.json");
    let (part, listed) = (folder.read(&name), text(&folder.read(manifest)));
    folder.write(&name, &part[..part.len() - 1]).fails("count p abc", &names[1]);
    fs::remove_file(folder.path(&name)).unwrap();
    folder.fails("count p abc", &format!("lacks the part {}", names[1]));
    folder.write(&name, part);
    folder.write(manifest, &listed[..listed.len() / 2]).fails("count p abc", "damaged");
    let newer = listed.replace("\"version\": 1", "\"version\": 2");
    folder.write(manifest, newer).fails("count p abc", "version 2");
    fs::remove_file(folder.path(manifest)).unwrap();
    folder.fails("count p abc", "no sqx-manifest.json");
}
