//! Compiles the sdsl driver, if the peers are wanted and sdsl is installed.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(sdsl)");
    println!("cargo::rerun-if-changed=sdsl");
    #[cfg(feature = "peers")]
    sdsl::build();
}

#[cfg(feature = "peers")]
mod sdsl {
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::path::PathBuf;
    use std::{env, fs, thread};

    /// In link order. Each is one file of `sdsl/`.
    const UNITS: [&str; 5] = ["driver", "bitmaps", "sequences", "byte_indexes", "integer_indexes"];

    pub(crate) fn build() {
        let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
        let probe = out.join("probe.cpp");
        fs::write(&probe, "#include <sdsl/config.hpp>\n").expect("OUT_DIR is writable");
        if compiler().cargo_warnings(false).file(probe).try_expand().is_err() {
            // Look again once a package has been installed.
            println!("cargo::rerun-if-changed=/usr/include");
            return;
        }

        // sdsl's templates take long to compile, so an archive is named for its source and kept.
        let archives = UNITS.map(|unit| (unit, format!("{unit}_{:x}", source_hash(unit))));
        thread::scope(|scope| {
            for (unit, archive) in &archives {
                if !out.join(format!("lib{archive}.a")).exists() {
                    scope.spawn(move || {
                        compiler().file(format!("sdsl/{unit}.cpp")).compile(archive)
                    });
                }
            }
        });

        println!("cargo::rustc-cfg=sdsl");
        println!("cargo::rustc-link-search=native={}", out.display());
        for (_, archive) in archives {
            println!("cargo::rustc-link-lib=static={archive}");
        }
        for library in ["sdsl", "divsufsort", "divsufsort64", "stdc++"] {
            println!("cargo::rustc-link-lib={library}");
        }
    }

    fn compiler() -> cc::Build {
        let mut build = cc::Build::new();
        build.cpp(true).std("c++14").opt_level(3).debug(false).define("NDEBUG", None);
        build.flag("-march=native").warnings(false).cargo_metadata(false);
        build
    }

    fn source_hash(unit: &str) -> u64 {
        let mut hasher = DefaultHasher::new();
        let mut files =
            vec![format!("sdsl/{unit}.cpp"), "sdsl/driver.hpp".into(), "build.rs".into()];
        if unit.ends_with("indexes") {
            files.push("sdsl/index.hpp".into());
        }
        for file in files {
            fs::read(file).expect("the driver's source is readable").hash(&mut hasher);
        }
        hasher.finish()
    }
}
