//! Cutting text into blocks of whole records, which can be parsed apart.

use std::borrow::Cow;
use std::io::{Seek, SeekFrom};

use memchr::{memchr, memchr_iter, memrchr};

use super::split::line_length;
use crate::error::{Error, Result};
use crate::input::{Input, without_end_marks};
use crate::limits;

pub(super) enum Content {
    Loaded(String),
    Streamed(Input),
}

pub(super) struct Blocks<'a> {
    content: &'a Content,
    size: usize,
    /// Where the next block begins.
    at: usize,
    /// What has been read from disk beyond that.
    ahead: Vec<u8>,
    finished: bool,
}

impl<'a> Blocks<'a> {
    /// Blocks of about `size` bytes, from `start` on.
    pub(super) fn new(content: &'a Content, start: usize, size: usize) -> Result<Self> {
        if let Content::Streamed(input) = content {
            let moved = (&input.file).seek(SeekFrom::Start(start as u64));
            moved.map_err(|cause| Error::in_file(&input.name, cause))?;
        }
        Ok(Self { content, size, at: start, ahead: Vec::new(), finished: false })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.finished
    }

    pub(super) fn share_done(&self) -> f64 {
        match self.content {
            Content::Loaded(text) => self.at as f64 / text.len() as f64,
            Content::Streamed(input) => self.at as f64 / input.length as f64,
        }
    }

    /// The next block and its place in the text. After the end or an error they are empty.
    pub(super) fn next(&mut self) -> (usize, Result<Cow<'a, [u8]>>) {
        let block = match self.content {
            _ if self.finished => Ok(Cow::default()),
            Content::Loaded(text) => Ok(self.cut(&text.as_bytes()[self.at..]).into()),
            Content::Streamed(input) => self.read(input).map(Cow::from),
        };
        let place = self.at;
        self.at += block.as_ref().map_or(0, |block| block.len());
        self.finished |= block.is_err();
        (place, block)
    }

    fn cut(&mut self, rest: &'a [u8]) -> &'a [u8] {
        let length = rest.get(..self.size).map_or(Some(rest.len()), whole_records);
        let block = &rest[..length.unwrap_or_else(|| line_length(rest))];
        self.finished = block.len() == rest.len();
        block
    }

    fn read(&mut self, input: &Input) -> Result<Vec<u8>> {
        let mut block = Vec::with_capacity(self.ahead.len() + self.size);
        block.append(&mut self.ahead);
        loop {
            if input.read(&mut block, self.size as u64)? < self.size {
                self.finished = true;
                block.truncate(without_end_marks(&block).len());
                return Ok(block);
            }
            if let Some(whole) = whole_records(&block) {
                self.ahead.extend(block.drain(whole..));
                return Ok(block);
            }
            if block.len() > limits::LINE_BYTES {
                let cause = format!("a line is longer than {} MiB", limits::LINE_BYTES >> 20);
                return Err(Error::in_file(&input.name, cause));
            }
        }
    }
}

/// The length of the whole records at the start of `text`.
fn whole_records(text: &[u8]) -> Option<usize> {
    let last = memrchr(b'\n', text)?;
    if memchr(b'"', text).is_none() {
        return Some(last + 1);
    }
    let mut quotes = memchr_iter(b'"', &text[..last]).count();
    let mut end = last;
    // An odd count means that the break is inside a quoted cell, or that there is a stray quote.
    for _ in 0..64 {
        if quotes.is_multiple_of(2) {
            return Some(end + 1);
        }
        let Some(earlier) = memrchr(b'\n', &text[..end]) else { break };
        quotes -= memchr_iter(b'"', &text[earlier..end]).count();
        end = earlier;
    }
    Some(last + 1)
}
