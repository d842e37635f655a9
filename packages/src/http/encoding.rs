//! `Content-Encoding`, which servers use both for what they did to a file and for what it is.

use std::io::{Cursor, Read};

use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use super::error::Trouble;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Enough of a gzip stream for its header and its first bytes.
const PREVIEW_SIZE: u64 = 8 << 10;

/// The file that was asked for, and whether it had to be decoded.
///
/// `is_gzip_file` says that it is a `.tar.gz` or the like. Servers label those as `gzip` and send
/// them unchanged, so only a second layer is an encoding.
pub(super) fn decode<'a>(
    mut body: impl Read + 'a,
    header: &str,
    is_gzip_file: bool,
) -> Result<(Box<dyn Read + 'a>, bool), Trouble> {
    let header = header.to_ascii_lowercase();
    // Some servers put the character set here, and S3 leaves `aws-chunked`.
    let is_known =
        |name: &&str| matches!(*name, "gzip" | "x-gzip" | "deflate" | "br" | "zstd" | "compress");
    let Some(encoding) = header.split(',').map(str::trim).rfind(is_known) else {
        return Ok((Box::new(body), false));
    };
    let mut preview = Vec::new();
    body.by_ref().take(PREVIEW_SIZE).read_to_end(&mut preview).map_err(ureq::Error::from)?;
    let is_gzip = preview.starts_with(&GZIP_MAGIC);
    let is_the_file = is_gzip_file && is_gzip && !holds_gzip(&preview);
    let is_zlib = has_zlib_header(&preview);
    let body = Cursor::new(preview).chain(body);
    Ok(match encoding {
        _ if is_the_file => (Box::new(body), false),
        "gzip" | "x-gzip" if is_gzip => (Box::new(MultiGzDecoder::new(body)), true),
        // A proxy has decoded it, and left the header.
        "gzip" | "x-gzip" => (Box::new(body), false),
        "deflate" if is_zlib => (Box::new(ZlibDecoder::new(body)), true),
        "deflate" => (Box::new(DeflateDecoder::new(body)), true),
        other => return Err(Trouble::Encoding(other.into())),
    })
}

fn holds_gzip(gzip: &[u8]) -> bool {
    let mut start = [0; 2];
    MultiGzDecoder::new(gzip).read_exact(&mut start).is_ok() && start == GZIP_MAGIC
}

/// The standard's `deflate` has this header, and that of older IIS does not.
fn has_zlib_header(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|it| it[0] & 0x0f == 8 && u16::from_be_bytes(*it) % 31 == 0)
}
