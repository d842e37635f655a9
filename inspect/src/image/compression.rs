//! Telling gzip and zstd by their first bytes, and inflating them.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::content::Content;
use super::error::ImageError;
use super::scratch::{BUFFER_SIZE, Scratch};

/// `content` as it is when inflated. Media types are not asked, as `docker save` writes none.
pub fn inflated(what: &str, content: &Content, scratch: &Scratch) -> Result<Content, ImageError> {
    let reader = content.reader().map_err(ImageError::decoding(what))?;
    match sniff(what, reader)? {
        (None, _) => Ok(content.clone()),
        (_, reader) => scratch.keep(what, reader),
    }
}

/// Like [`inflated`], for what can be read only once.
pub fn spooled(what: &str, reader: impl Read, scratch: &Scratch) -> Result<Content, ImageError> {
    scratch.keep(what, sniff(what, reader)?.1)
}

/// The compression of `reader`, if it has any, and a reader of what it holds.
fn sniff<'a>(
    what: &str,
    mut reader: impl Read + 'a,
) -> Result<(Option<&'static str>, Box<dyn Read + 'a>), ImageError> {
    let mut magic = Vec::new();
    reader.by_ref().take(10).read_to_end(&mut magic).map_err(ImageError::decoding(what))?;
    let whole = BufReader::with_capacity(BUFFER_SIZE, io::Cursor::new(magic.clone()).chain(reader));
    let refuse = |format| Err(ImageError::Compression { what: what.into(), format });
    match magic[..] {
        [0x1f, 0x8b, ..] => Ok((Some("gzip"), Box::new(MultiGzDecoder::new(whole)))),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Ok((Some("zstd"), Box::new(Zstd { source: whole, frame: FrameDecoder::new() })))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => refuse("xz"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', b'S', b'Y'] => refuse("bzip2"),
        _ => Ok((None, Box::new(whole))),
    }
}

/// The crate's own reader ends after one frame, and podman's `zstd:chunked` has one for each file.
struct Zstd<R> {
    source: R,
    frame: FrameDecoder,
}

impl<R: BufRead> Zstd<R> {
    /// Decodes a block, or the header of the next frame.
    fn advance(&mut self) -> io::Result<()> {
        let outcome = if self.frame.is_finished() {
            self.frame.reset(&mut self.source)
        } else {
            self.frame
                .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1))
                .map(drop)
        };
        match outcome {
            Ok(()) => Ok(()),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink()).map(drop)
            }
            Err(_) if self.source.fill_buf()?.is_empty() => {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if self.frame.is_finished() && self.source.fill_buf()?.is_empty() {
                return Ok(0);
            }
            self.advance()?;
        }
        self.frame.read(buffer)
    }
}
