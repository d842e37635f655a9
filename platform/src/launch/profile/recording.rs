//! The file that the runtime writes, in the format that it has had since .NET 6: a header, a table
//! of modules, and then the loads and methods of a launch in the order in which they happened.

use crate::metadata::tables::number;

const HEADER_SIZE: usize = 64;
const VERSION: u32 = 102;
/// The runtime's own limit.
const MAX_MODULES: usize = 4096;

const MODULE: u32 = 2;
const LOAD: u32 = 3;
const METHOD: u32 = 4;
const GENERIC_METHOD: u32 = 5;

pub struct Recording<'a> {
    /// The header and the table of modules.
    head: &'a [u8],
    pub modules: Vec<Module<'a>>,
    pub steps: Vec<Step<'a>>,
}

/// An assembly that was loaded. One that was loaded into two contexts is listed twice.
pub struct Module<'a> {
    pub name: &'a str,
    /// The id that its compiler gave to this build.
    pub mvid: &'a [u8],
}

pub struct Step<'a> {
    bytes: &'a [u8],
    /// An index into [`Recording::modules`].
    pub module: usize,
    pub kind: Kind<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind<'a> {
    Load,
    /// The method was compiled, or its precompiled code was first used. Rows count from 0.
    Method {
        row: usize,
    },
    GenericMethod {
        signature: &'a [u8],
    },
}

impl<'a> Recording<'a> {
    /// `None` unless every byte is understood.
    pub fn parse(bytes: &'a [u8]) -> Option<Recording<'a>> {
        if number(bytes, 4, 4)? != VERSION {
            return None;
        }
        let mut rest = bytes.get(HEADER_SIZE..)?;
        let mut modules = Vec::new();
        while number(rest, 3, 1) == Some(MODULE) && modules.len() < MAX_MODULES {
            let record;
            (record, rest) = rest.split_at_checked(number(rest, 0, 3)? as usize)?;
            let name = record.get(44..)?.get(..number(record, 38, 2)? as usize)?;
            modules.push(Module { name: str::from_utf8(name).ok()?, mvid: &record[16..32] });
        }
        let head = &bytes[..bytes.len() - rest.len()];
        let mut steps = Vec::new();
        while !rest.is_empty() {
            let step = Step::parse(rest).filter(|step| step.module < modules.len())?;
            rest = &rest[step.bytes.len()..];
            steps.push(step);
        }
        Some(Recording { head, modules, steps })
    }

    /// A file with only the steps that `keep` accepts, given their position.
    pub fn retaining(&self, keep: impl Fn(usize, &Step) -> bool) -> Vec<u8> {
        let mut bytes = self.head.to_vec();
        for (position, step) in self.steps.iter().enumerate() {
            if keep(position, step) {
                bytes.extend_from_slice(step.bytes);
            }
        }
        bytes
    }
}

/// How many methods the launch needed.
pub fn methods_used(recording: &[u8]) -> u32 {
    number(recording, 16, 4).unwrap_or(0)
}

/// How many methods the replay prepared before that launch reached them.
pub fn methods_prepared(recording: &[u8]) -> u32 {
    number(recording, 30, 2).unwrap_or(0)
}

impl<'a> Step<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Step<'a>> {
        let (kind, size) = match number(bytes, 3, 1)? {
            LOAD => (Kind::Load, 4),
            METHOD => (Kind::Method { row: (number(bytes, 4, 3)? as usize).checked_sub(1)? }, 8),
            GENERIC_METHOD => {
                let signature = bytes.get(6..)?.get(..number(bytes, 4, 2)? as usize)?;
                (Kind::GenericMethod { signature }, (6 + signature.len()).next_multiple_of(4))
            }
            _ => return None,
        };
        Some(Step { bytes: bytes.get(..size)?, module: number(bytes, 0, 2)? as usize, kind })
    }

    /// Its module, and those of its type arguments. The signature is searched and not decoded, so
    /// there may be too many here, but never too few.
    pub fn modules(&self) -> impl Iterator<Item = usize> {
        const IN_MODULE: u8 = 0x3f;
        let signature = match self.kind {
            Kind::GenericMethod { signature } => signature,
            Kind::Load | Kind::Method { .. } => &[],
        };
        let named = (0..signature.len()).filter_map(|start| match signature[start..] {
            [IN_MODULE, index @ ..0x80, ..] => Some(usize::from(index)),
            [IN_MODULE, high, low, ..] => Some(usize::from(high & 0x3f) << 8 | usize::from(low)),
            _ => None,
        });
        named.chain([self.module])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let mut header = [0; HEADER_SIZE];
        header[4] = VERSION as u8;
        let mut module = [0; 48];
        module[..4].copy_from_slice(&[48, 0, 0, 2]);
        module[38] = 3;
        module[44..47].copy_from_slice(b"App");
        let (load, method) = ([0, 0, 9, 3], [0, 0, 1, 4, 7, 0, 0, 6]);
        let generic = [0, 0, 1, 5, 5, 0, 0x3f, 2, 0x3f, 0x81, 4, 0];
        [&header[..], &module, &load, &method, &generic].concat()
    }

    #[test]
    fn steps_are_read_and_can_be_left_out() {
        let bytes = sample();
        let recording = Recording::parse(&bytes).unwrap();
        assert_eq!(recording.modules[0].name, "App");
        assert!(recording.steps[1].kind == Kind::Method { row: 6 });
        assert_eq!(Vec::from_iter(recording.steps[2].modules()), [2, 0x104, 0]);
        assert_eq!(recording.retaining(|_, _| true), bytes);
        assert_eq!(recording.retaining(|position, _| position < 2), bytes[..bytes.len() - 12]);
    }

    #[test]
    fn damage_is_refused_without_a_panic() {
        let bytes = sample();
        let whole = (0..=bytes.len()).filter(|&end| Recording::parse(&bytes[..end]).is_some());
        assert_eq!(Vec::from_iter(whole), [64, 112, 116, 124, 136]);
        for (at, byte) in (0..bytes.len()).flat_map(|at| [(at, 0), (at, 0xff)]) {
            let mut damaged = bytes.clone();
            damaged[at] = byte;
            if let Some(recording) = Recording::parse(&damaged) {
                assert_eq!(recording.retaining(|_, _| true), damaged);
            }
        }
    }
}
