//! Fields that earlier layouts of the file lack.

use sq_core::Error;
use sq_core::raw::format::{Part, PartReader, Sink};

/// A field that the layout `VERSION` added. It is `None` exactly in a file of an earlier layout.
#[derive(Clone)]
pub(crate) struct Since<const VERSION: u32, P>(pub(crate) Option<P>);

impl<const VERSION: u32, P: Part> Part for Since<VERSION, P> {
    fn describe<'a>(&'a self, sink: &mut dyn Sink<'a>) {
        if let Some(part) = &self.0 {
            sink.needs_layout(VERSION);
            part.describe(sink);
        }
    }

    fn read(reader: &mut PartReader<'_>) -> Result<Self, Error> {
        (reader.layout_version() >= VERSION).then(|| P::read(reader)).transpose().map(Self)
    }
}
