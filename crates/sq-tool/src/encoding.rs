//! The value of `--encoding`.

use sq_corpus::Encoding;

pub(crate) fn parse(label: &str) -> Result<Encoding, &'static str> {
    Encoding::for_label(label)
        .ok_or("expected auto, none, or a label such as utf-16le, windows-1252, shift_jis or gbk")
}
