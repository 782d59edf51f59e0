//! Sizes of memory as people write them.

/// The bytes of a size such as `512M`, `1.5G` or `2GiB`, which are binary, or `2GB`, which is decimal.
pub fn parse_size(text: &str) -> Option<usize> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.as_bytes() {
        [] | [b'B'] => 1.0,
        [prefix, rest @ ..] => {
            let power = b"KMGT".iter().position(|known| known == prefix)? as i32 + 1;
            match rest {
                b"" | b"IB" => 1024f64.powi(power),
                b"B" => 1000f64.powi(power),
                _ => return None,
            }
        }
    };
    let bytes = number.trim().parse::<f64>().ok()? * scale;
    (bytes >= 1.0).then_some(bytes as usize)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_binary_unless_they_end_in_a_plain_b() {
        let sizes =
            [("7", 7), ("2k", 2048), ("1.5M", 3 << 19), ("1 GiB", 1 << 30), ("2MB", 2_000_000)];
        sizes.into_iter().for_each(|(text, bytes)| assert_eq!(parse_size(text), Some(bytes)));
        for text in ["", "0", "-1G", "G", "2X", "1,5G", "2GG", "nan", "2é"] {
            assert!(parse_size(text).is_none(), "{text}");
        }
    }
}
