//! CMS may be stored in BER, as signers that stream their output write it. `der` reads only DER.

use der::{Encode, Length};

use super::error::Refusal;

const CONSTRUCTED: u8 = 0x20;
const OCTET_STRING: u8 = 0x04;
const END_OF_CONTENTS: &[u8] = &[0, 0];
/// A countersignature's timestamp is about 30 levels down.
const MAX_DEPTH: usize = 64;

/// The first value in `input`, with definite lengths and whole strings. Sets keep their order,
/// which is what was signed. What follows the value is ignored, as .NET ignores it.
pub(super) fn to_der(mut input: &[u8]) -> Result<Vec<u8>, Refusal> {
    Value::read(&mut input, 0)?.encode()
}

struct Value {
    tag: u8,
    contents: Vec<u8>,
}

impl Value {
    fn read(input: &mut &[u8], depth: usize) -> Result<Self, Refusal> {
        if depth > MAX_DEPTH {
            return Err(Refusal::malformed(format!("it is more than {MAX_DEPTH} levels deep")));
        }
        let tag = take(input, 1)?[0];
        let is_constructed = tag & CONSTRUCTED != 0;
        let mut parts = Vec::new();
        match length(input)? {
            Some(length) if !is_constructed => {
                return Ok(Self { tag, contents: take(input, length)?.to_vec() });
            }
            Some(length) => {
                let mut inner = take(input, length)?;
                while !inner.is_empty() {
                    parts.push(Self::read(&mut inner, depth + 1)?);
                }
            }
            None if is_constructed => {
                while !input.starts_with(END_OF_CONTENTS) {
                    parts.push(Self::read(input, depth + 1)?);
                }
                take(input, END_OF_CONTENTS.len())?;
            }
            None => return Err(Refusal::malformed("a plain value has no length")),
        }
        if tag == OCTET_STRING | CONSTRUCTED {
            let contents = parts.into_iter().flat_map(|part| part.contents).collect();
            return Ok(Self { tag: OCTET_STRING, contents });
        }
        let parts = parts.into_iter().map(Self::encode).collect::<Result<Vec<_>, _>>()?;
        Ok(Self { tag, contents: parts.concat() })
    }

    fn encode(self) -> Result<Vec<u8>, Refusal> {
        let length = Length::try_from(self.contents.len())?.to_der()?;
        Ok([vec![self.tag], length, self.contents].concat())
    }
}

/// `None` if the value runs up to a marker.
fn length(input: &mut &[u8]) -> Result<Option<usize>, Refusal> {
    Ok(match take(input, 1)?[0] {
        short @ ..0x80 => Some(short.into()),
        0x80 => None,
        long => {
            let digits = take(input, (long & 0x7f).into())?.iter();
            Some(digits.fold(0_usize, |sum, digit| sum.saturating_mul(256) | usize::from(*digit)))
        }
    })
}

fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8], Refusal> {
    input.split_off(..count).ok_or_else(|| Refusal::malformed("it is cut short"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_value_comes_to_one() {
        let der = b"\x30\x06\xa0\x04\x04\x02hi";
        for ber in [
            &der[..],
            b"\x30\x06\xa0\x04\x04\x02hi\0\0\0",
            b"\x30\x83\0\0\x07\xa0\x81\x04\x04\x02hi",
            b"\x30\x80\xa0\x80\x24\x80\x04\x01h\x24\x03\x04\x01i\0\0\0\0\0\0",
        ] {
            assert_eq!(to_der(ber).unwrap(), der, "{ber:?}");
        }
    }

    #[test]
    fn what_never_ends_is_refused() {
        let huge = [&b"\x04\xfe"[..], &[0xff; 126]].concat();
        for ber in [&b"\x30\x80\x04\0"[..], b"\x04\x80\0\0", &huge, &b"\x30\x80".repeat(100_000)] {
            assert!(to_der(ber).is_err());
        }
    }
}
