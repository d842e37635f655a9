//! The bytes of a file, which stay in the archive or the folder that holds them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use platform::internal::fs::{Mapped, open_regular};

#[derive(Clone, Debug)]
pub struct Content {
    source: Source,
    range: Range<u64>,
}

#[derive(Clone, Debug)]
enum Source {
    /// A file in a folder. There are too many to keep open.
    Closed(Rc<Path>),
    /// An archive. It may have been deleted already.
    Open(Rc<File>, Rc<Mapped>),
}

impl Content {
    /// The file at `path`, which is opened only when it is read.
    pub fn at(path: PathBuf, size: u64) -> Content {
        Content { source: Source::Closed(path.into()), range: 0..size }
    }

    pub fn open(path: &Path) -> io::Result<Content> {
        let (file, size) = open_regular(path)?;
        Ok(Content {
            source: Source::Open(file.into(), Mapped::open(path)?.into()),
            range: 0..size,
        })
    }

    pub fn size(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The `size` bytes at `offset`, if they are all there.
    pub fn part(&self, offset: u64, size: u64) -> Option<Content> {
        let start = self.range.start.checked_add(offset)?;
        let end = start.checked_add(size).filter(|&end| end <= self.range.end)?;
        Some(Content { source: self.source.clone(), range: start..end })
    }

    /// For reading it through, which a map would do at the cost of memory. Readers of one archive
    /// share its position, so only one can be in use at a time.
    pub fn reader(&self) -> io::Result<Reader> {
        let mut file = match &self.source {
            Source::Closed(path) => open_regular(path)?.0,
            Source::Open(file, _) => file.try_clone()?,
        };
        file.seek(SeekFrom::Start(self.range.start))?;
        Ok(Reader { file, range: self.range.clone(), position: self.range.start })
    }

    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader()?.read_to_end(&mut bytes).map(|_| bytes)
    }

    /// For looking at parts of it.
    pub fn map(&self) -> io::Result<Bytes> {
        let map = match &self.source {
            Source::Closed(path) => Mapped::open(path)?.into(),
            Source::Open(_, map) => map.clone(),
        };
        if self.range.end > map.len() as u64 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Bytes { map, range: self.range.start as usize..self.range.end as usize })
    }
}

/// A file that is mapped into memory.
pub struct Bytes {
    map: Rc<Mapped>,
    range: Range<usize>,
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}

pub struct Reader {
    file: File,
    range: Range<u64>,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.range.end.saturating_sub(self.position);
        let count = (&self.file).take(left).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => self.range.start.checked_add(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.range.end.checked_add_signed(offset),
        };
        let position = position.filter(|it| (self.range.start..=self.range.end).contains(it));
        self.position = position.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.file.seek(SeekFrom::Start(self.position))? - self.range.start)
    }
}
