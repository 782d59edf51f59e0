//! Lists of sequences as spreadsheets save them.
//!
//! ```text
//! name,sequence,tm             a header: skipped, and it tells the columns of the rows below
//! fwd,5'-GAATTC-3',58.5        GAATTC, labelled fwd
//! "GGATCC",                    GGATCC
//! rev,to be ordered,           skipped, with a warning
//! ```
//!
//! A row is cut into cells, and each is [judged](Likeness) by its letters. The likeliest is the sequence, and the
//! first other one with a letter is its name. A name may look like a sequence, as `GATA` does. So that it never
//! stands in for a missing one, the columns of one row are expected in the next rows of as many cells.

use super::cell::{Letters, Likeness, sequence_in, unquoted};
use crate::warning::RowDoubt;

/// What may stand between cells, the surest first: a name may hold a comma, but hardly a tab.
const DELIMITERS: [char; 4] = ['\t', ';', ',', '|'];
/// A longer line is no row of a spreadsheet, whose cells Excel limits to 32,767 characters.
pub(super) const LONGEST_ROW: usize = 1 << 20;

/// The words that head a column of sequences, and those that head a column about them. Plurals count too.
const SEQUENCE_WORDS: [&str; 2] = ["sequence", "seq"];
const NAME_WORDS: [&str; 3] = ["name", "id", "label"];
const OTHER_WORDS: [&str; 18] = [
    "adapter", "barcode", "dna", "enzyme", "forward", "gene", "guide", "kmer", "length", "motif",
    "oligo", "pattern", "peptide", "primer", "probe", "query", "site", "target",
];

/// What one line holds.
#[derive(Default)]
pub(super) struct Row {
    /// Each with its label.
    pub(super) sequences: Vec<(String, String)>,
    pub(super) doubt: Option<RowDoubt>,
}

struct Cell<'a> {
    text: &'a str,
    sequence: String,
    likeness: Likeness,
}

/// Where the rows of so many cells have their sequences and their name.
struct Columns {
    width: usize,
    sequences: Vec<usize>,
    name: Option<usize>,
    /// Whether a header tells so, and not just an earlier row.
    are_headed: bool,
}

/// Reads the lines of one file in turn.
pub(super) struct Table {
    letters: Letters,
    /// Whether there has been a sequence. Titles and headers come before that.
    has_begun: bool,
    columns: Option<Columns>,
}

impl Table {
    pub(super) fn new(letters: Letters) -> Self {
        Self { letters, has_begun: false, columns: None }
    }

    /// Whether a line is a sequence just as it stands. Most are, and need not be cut into a [`row`](Self::row).
    pub(super) fn is_plain(&self, line: &[u8]) -> bool {
        self.has_begun && line.iter().all(|&byte| self.letters.is_typical(byte))
    }

    pub(super) fn is_clear(&self, sequence: &str) -> bool {
        self.letters.likeness(sequence) == Likeness::Clear
    }

    pub(super) fn row(&mut self, line: &str) -> Row {
        let skipped = |doubt| Row { sequences: Vec::new(), doubt: Some(doubt) };
        let cells = self.cells(line);
        if cells.iter().all(|cell| cell.text.is_empty()) {
            return Row::default();
        }
        if cells[0].text.starts_with('#') || self.is_heading(&cells) {
            self.note_header(&cells);
            return skipped(RowDoubt::Heading);
        }
        let row = match &cells[..] {
            // Whatever it is, it was meant as a pattern. A letter that does not belong gets its own warning.
            [only] if !only.sequence.is_empty() => {
                Row { sequences: vec![(only.text.into(), only.sequence.clone())], doubt: None }
            }
            _ => self.row_of(&cells).unwrap_or(skipped(RowDoubt::NoSequence)),
        };
        self.has_begun |= !row.sequences.is_empty();
        row
    }

    /// Cuts at the delimiter that gives the likeliest sequence, and failing any, between a name and a sequence.
    fn cells<'a>(&self, line: &'a str) -> Vec<Cell<'a>> {
        let cell = |text| {
            let text = unquoted(text);
            let sequence = sequence_in(text);
            Cell { text, likeness: self.letters.likeness(&sequence), sequence }
        };
        let cut = |delimiter: char| {
            let mut is_quoted = false;
            let ends_cell = |character| {
                is_quoted ^= character == '"';
                character == delimiter && !is_quoted
            };
            Vec::from_iter(line.split(ends_cell).map(cell))
        };
        let cuts = DELIMITERS.into_iter().filter(|&delimiter| line.contains(delimiter)).map(cut);
        if let Some(cells) =
            cuts.filter(|cells| cells.len() > 1).rev().max_by_key(|cells| best(cells))
        {
            return cells;
        }
        let (whole, words) =
            (cell(line), Vec::from_iter(line.split_whitespace().take(3).map(cell)));
        let is_named = words.len() == 2 && best(&words) >= Likeness::Likely;
        if whole.likeness == Likeness::None && is_named { words } else { vec![whole] }
    }

    /// Whether a line is a title or a header. Files that were joined have a header each.
    fn is_heading(&self, cells: &[Cell<'_>]) -> bool {
        let has_data = |least| cells.iter().any(|cell| cell.likeness >= least && !cell.is_header());
        let is_header = match cells {
            // `PEPTIDE` is a peptide.
            [only] => only.is_header() && only.likeness < Likeness::Likely,
            _ if cells.iter().any(Cell::heads_sequences) => !has_data(Likeness::Likely),
            _ => cells.iter().any(Cell::is_header) && !has_data(Likeness::Possible),
        };
        if self.has_begun {
            return is_header && cells.iter().any(Cell::heads_sequences);
        }
        // A line in capitals may be a protein, given for the wrong index.
        let is_title = best(cells) == Likeness::None
            && cells.iter().any(|cell| cell.text.contains(char::is_lowercase));
        (is_header || is_title) && !cells.iter().any(|cell| self.is_mistyped(cell))
    }

    /// Whether a cell that is no sequence is nearly one.
    fn is_mistyped(&self, cell: &Cell<'_>) -> bool {
        let typical = cell.sequence.bytes().filter(|&byte| self.letters.is_typical(byte)).count();
        let is_mostly_typical = typical > 3 && 4 * typical >= 3 * cell.sequence.len();
        is_mostly_typical && cell.likeness == Likeness::None && !cell.is_header()
    }

    fn note_header(&mut self, cells: &[Cell<'_>]) {
        let sequences = places(cells, |cell| cell.heads_sequences());
        if !sequences.is_empty() && cells.len() > 1 {
            let name = cells.iter().position(|cell| cell.says(&NAME_WORDS));
            self.columns = Some(Columns { width: cells.len(), sequences, name, are_headed: true });
        }
    }

    /// `None` if it is not clear which cell is the sequence.
    fn row_of(&mut self, cells: &[Cell<'_>]) -> Option<Row> {
        let best = best(cells);
        let likeliest = places(cells, |cell| cell.likeness == best);
        let is_contested = likeliest.len() > 1
            || places(cells, |cell| cell.likeness >= Likeness::Likely).len() > 1;
        let expected = self.columns.as_ref().filter(|columns| columns.width == cells.len());
        if let Some(columns) = expected {
            let mut found = columns.sequences.clone();
            found.retain(|&place| cells[place].likeness > Likeness::None);
            let is_found = |place: &usize| found.binary_search(place).is_ok();
            let is_outdone =
                best == Likeness::Clear && likeliest.iter().any(|place| !is_found(place));
            let is_faulty = |place: &usize| !is_found(place) && !cells[*place].text.is_empty();
            if columns.are_headed || !is_outdone {
                let doubt = columns.sequences.iter().any(is_faulty).then_some(RowDoubt::NoSequence);
                return (!found.is_empty())
                    .then(|| Row { doubt, ..labelled(cells, &found, columns.name) });
            }
        }
        if best == Likeness::None {
            return None;
        }
        let doubt = is_contested.then_some(RowDoubt::SeveralSequences);
        let row = Row { doubt, ..labelled(cells, &likeliest, None) };
        if !self.columns.as_ref().is_some_and(|columns| columns.are_headed) {
            let (width, sequences) = (cells.len(), likeliest);
            self.columns = Some(Columns { width, sequences, name: None, are_headed: false });
        }
        Some(row)
    }
}

impl Cell<'_> {
    fn is_header(&self) -> bool {
        self.says(&SEQUENCE_WORDS) || self.says(&NAME_WORDS) || self.says(&OTHER_WORDS)
    }

    /// `Sequence (5'-3')` does. `Sequence ID` does not, and `seq1` is a name.
    fn heads_sequences(&self) -> bool {
        self.says(&SEQUENCE_WORDS) && !self.says(&NAME_WORDS) && !self.says(&["length"])
    }

    /// Whether one of its words is among these.
    fn says(&self, words: &[&str]) -> bool {
        let text = self.text.to_ascii_lowercase();
        let mut own = text.split(|character: char| !character.is_alphanumeric());
        own.any(|word| words.contains(&word.strip_suffix('s').unwrap_or(word)))
    }
}

fn best(cells: &[Cell<'_>]) -> Likeness {
    cells.iter().map(|cell| cell.likeness).max().unwrap_or(Likeness::None)
}

fn places(cells: &[Cell<'_>], is_wanted: impl Fn(&Cell<'_>) -> bool) -> Vec<usize> {
    (0..cells.len()).filter(|&place| is_wanted(&cells[place])).collect()
}

/// The sequences at these places. Several of one name are `name/1`, `name/2`; one with no name is its own label.
fn labelled(cells: &[Cell<'_>], places: &[usize], name: Option<usize>) -> Row {
    let others = || (0..cells.len()).filter(|place| places.binary_search(place).is_err());
    let worded = others().find(|&place| cells[place].text.contains(char::is_alphabetic));
    let numbered = others().find(|&place| place < places[0] && !cells[place].text.is_empty());
    let name = name.or(worded).or(numbered).map_or("", |place| cells[place].text);
    let label = |(&place, number): (&usize, usize)| {
        let label = match (name, places.len()) {
            ("", _) => cells[place].text.into(),
            (_, 1) => name.into(),
            _ => format!("{name}/{number}"),
        };
        (label, cells[place].sequence.clone())
    };
    Row { sequences: places.iter().zip(1..).map(label).collect(), doubt: None }
}
