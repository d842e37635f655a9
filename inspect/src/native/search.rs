//! The places that a Linux loader tries for a library, in its order.

use std::path::{Path, PathBuf};

use platform::fs::Mapped;
use platform::{Arch, Environment};

use super::{Binary, Libc, cache};

const NAME_MAX: usize = 255;

/// What a loader's search depends on, apart from the libraries themselves.
pub struct Search {
    libc: Libc,
    arch: Arch,
    library_path: Vec<PathBuf>,
    cache: Option<Mapped>,
    system_dirs: Vec<PathBuf>,
    /// Whether the files here are those of the machine, so that an absolute path means something.
    is_local: bool,
}

impl Search {
    /// For a machine whose files are out of reach: only paths from `$ORIGIN` lead anywhere.
    pub fn remote(libc: Libc, arch: Arch) -> Search {
        let (library_path, system_dirs) = Default::default();
        Search { libc, arch, library_path, cache: None, system_dirs, is_local: false }
    }

    pub fn local(libc: Libc, arch: Arch, environment: &Environment) -> Search {
        let (cache, system_dirs) = match libc {
            Libc::Musl => (None, musl_dirs(arch)),
            _ => (Mapped::open(Path::new("/etc/ld.so.cache")).ok(), glibc_dirs(arch)),
        };
        let library_path = environment.paths("LD_LIBRARY_PATH").collect();
        Search { libc, arch, library_path, cache, system_dirs, is_local: true }
    }

    /// The files to try for `name`. `askers` are the library that needs it, the one that needed
    /// that, and so on, each with its path.
    pub fn candidates(&self, name: &str, askers: &[(&Path, &Binary)]) -> Vec<PathBuf> {
        let asker = askers.first();
        if name.contains('/') {
            return asker.map(|(path, _)| self.expand(name, path)).unwrap_or_default();
        }
        if name.len() > NAME_MAX {
            return Vec::new();
        }
        let listed = |path: &Path, list: Option<&String>| -> Vec<PathBuf> {
            let items = list.into_iter().flat_map(|list| list.split(':'));
            items.flat_map(|item| self.expand(item, path)).collect()
        };
        let mut dirs = Vec::new();
        if self.libc == Libc::Musl {
            dirs.extend_from_slice(&self.library_path);
            for (path, binary) in askers {
                dirs.extend(listed(path, binary.runpath.as_ref().or(binary.rpath.as_ref())));
            }
        } else {
            let runpath = asker.and_then(|(path, binary)| Some((path, binary.runpath.as_ref()?)));
            for (path, binary) in askers {
                if runpath.is_none() && binary.runpath.is_none() {
                    dirs.extend(listed(path, binary.rpath.as_ref()));
                }
            }
            dirs.extend_from_slice(&self.library_path);
            dirs.extend(runpath.into_iter().flat_map(|(path, list)| listed(path, Some(list))));
        }
        let cached = self.cache.iter().flat_map(|cache| cache::lookup(cache, name));
        let system = self.system_dirs.iter().map(|dir| dir.join(name));
        dirs.iter().map(|dir| dir.join(name)).chain(cached).chain(system).collect()
    }

    /// What a path in the library at `library` may stand for. One that depends on the working
    /// directory stands for nothing, as an app can be started anywhere.
    fn expand(&self, item: &str, library: &Path) -> Vec<PathBuf> {
        let item = item.replace("${ORIGIN}", "$ORIGIN").replace("${LIB}", "$LIB");
        let (cpu, triplet) = names(self.arch);
        let item = item.replace("${PLATFORM}", cpu).replace("$PLATFORM", cpu);
        // Each distro builds its own value of `$LIB` into the loader.
        let libs = [&format!("lib/{triplet}"), "lib64", "lib"];
        let libs = &libs[..if item.contains("$LIB") { libs.len() } else { 1 }];
        let paths = libs.iter().map(|lib| item.replace("$LIB", lib));
        paths
            .filter_map(|path| match path.strip_prefix("$ORIGIN") {
                Some(rest) => {
                    let mut path = library.parent()?.as_os_str().to_owned();
                    path.push(rest);
                    Some(path.into())
                }
                None => (self.is_local && path.starts_with('/')).then(|| path.into()),
            })
            .collect()
    }
}

/// The folders that distros build into glibc. Those that hold another CPU's files do no harm.
fn glibc_dirs(arch: Arch) -> Vec<PathBuf> {
    let (_, triplet) = names(arch);
    let libs = [&format!("lib/{triplet}"), "lib64", "lib"];
    libs.iter().flat_map(|lib| ["/", "/usr"].map(|root| Path::new(root).join(lib))).collect()
}

fn musl_dirs(arch: Arch) -> Vec<PathBuf> {
    let cpu = if arch == Arch::Arm { "armhf" } else { names(arch).0 };
    let list = Mapped::open(Path::new(&format!("/etc/ld-musl-{cpu}.path")));
    let list = String::from_utf8_lossy(list.as_deref().unwrap_or(b"/lib:/usr/local/lib:/usr/lib"));
    list.split([':', '\n']).filter(|dir| dir.starts_with('/')).map(Into::into).collect()
}

/// The name that Linux has for a CPU, and that of Debian's folder for it.
fn names(arch: Arch) -> (&'static str, &'static str) {
    match arch {
        Arch::X64 => ("x86_64", "x86_64-linux-gnu"),
        Arch::X86 => ("i386", "i386-linux-gnu"),
        Arch::Arm64 => ("aarch64", "aarch64-linux-gnu"),
        Arch::Arm | Arch::Armv6 => ("arm", "arm-linux-gnueabihf"),
        Arch::Armel => ("arm", "arm-linux-gnueabi"),
        Arch::LoongArch64 => ("loongarch64", "loongarch64-linux-gnu"),
        Arch::Mips64 => ("mips64el", "mips64el-linux-gnuabi64"),
        Arch::Ppc64le => ("powerpc64le", "powerpc64le-linux-gnu"),
        Arch::RiscV64 => ("riscv64", "riscv64-linux-gnu"),
        Arch::S390x => ("s390x", "s390x-linux-gnu"),
        _ => (arch.name(), arch.name()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::native::{Cpu, Format, Kind};

    fn library(rpath: Option<&str>, runpath: Option<&str>) -> Binary {
        let binary = Binary::new(Format::Elf, Kind::Library, Cpu::Known(Arch::X64));
        Binary { rpath: rpath.map(Into::into), runpath: runpath.map(Into::into), ..binary }
    }

    /// The folders tried for a need of `/app/child.so`, which `/app/parent.so` needed.
    fn order(libc: Libc, child: Binary, parent: Binary) -> String {
        let search = Search {
            library_path: vec!["/variable".into()],
            system_dirs: vec!["/system".into()],
            is_local: true,
            ..Search::remote(libc, Arch::X64)
        };
        let askers = [(Path::new("/app/child.so"), &child), (Path::new("/app/parent.so"), &parent)];
        let files = search.candidates("x", &askers);
        let dirs: Vec<_> = files.iter().filter_map(|file| file.parent()?.to_str()).collect();
        dirs.join(" ")
    }

    #[test]
    fn glibc_inherits_rpath_and_puts_it_first() {
        let dirs = order(Libc::Glibc, library(Some("/a"), None), library(Some("/b"), None));
        assert_eq!(dirs, "/a /b /variable /system");
    }

    #[test]
    fn glibc_does_not_inherit_runpath_which_silences_rpath() {
        let dirs = order(Libc::Glibc, library(Some("/a"), Some("/b")), library(Some("/c"), None));
        assert_eq!(dirs, "/variable /b /system");
        let dirs = order(Libc::Glibc, library(None, None), library(Some("/a"), Some("/b")));
        assert_eq!(dirs, "/variable /system");
    }

    #[test]
    fn musl_inherits_both_and_puts_the_variable_first() {
        let dirs = order(Libc::Musl, library(Some("/a"), None), library(None, Some("/b")));
        assert_eq!(dirs, "/variable /a /b /system");
    }

    #[test]
    fn tokens_are_expanded_and_the_working_directory_is_not_relied_on() {
        let child = library(None, Some("${ORIGIN}/$PLATFORM::.:lib:/opt/$LIB"));
        assert_eq!(
            order(Libc::Glibc, child, library(None, None)),
            "/variable /app/x86_64 /opt/lib/x86_64-linux-gnu /opt/lib64 /opt/lib /system"
        );
    }
}
