//! The places that a Linux loader tries for a library, in its order.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use platform::{Arch, Environment};

use super::cache;
use super::load::Library;
use crate::binary::Libc;
use crate::file_system::{Bytes, FileSystem};

const NAME_MAX: usize = 255;

/// What a loader's search depends on, apart from the libraries themselves.
pub struct Search {
    libc: Libc,
    arch: Arch,
    library_path: Vec<PathBuf>,
    /// What is tried inside each folder that a library or a variable names, before that folder.
    pub subdirs: Vec<String>,
    cache: Option<Bytes>,
    system_dirs: Vec<PathBuf>,
    /// Whether the machine's own files are at hand, so that an absolute path means something.
    is_local: bool,
}

impl Search {
    /// For a machine whose files are out of reach: only paths from `$ORIGIN` lead anywhere.
    pub fn remote(libc: Libc, arch: Arch) -> Search {
        let (library_path, subdirs, system_dirs) = Default::default();
        Search { libc, arch, library_path, subdirs, cache: None, system_dirs, is_local: false }
    }

    pub fn local(
        libc: Libc,
        arch: Arch,
        environment: &Environment,
        files: &dyn FileSystem,
    ) -> Search {
        let (cache, system_dirs, separator) = match libc {
            Libc::Musl => (None, musl_dirs(arch, files), '\n'),
            _ => (files.read(Path::new("/etc/ld.so.cache")).ok(), glibc_dirs(arch), ';'),
        };
        let list = environment.text("LD_LIBRARY_PATH");
        let items = list.iter().flat_map(|list| list.split([':', separator]));
        // To glibc, an empty item is the working directory.
        let items = items.filter(|item| libc != Libc::Musl || !item.is_empty());
        let library_path = items.filter_map(|item| absolute(item, environment)).collect();
        Search { library_path, cache, system_dirs, is_local: true, ..Search::remote(libc, arch) }
    }

    /// The name or path of the C library.
    pub fn c_library(&self) -> String {
        match self.libc {
            Libc::Musl => format!("/lib/ld-musl-{}.so.1", musl_cpu(self.arch)),
            _ => "libc.so.6".into(),
        }
    }

    /// The names and paths of the libraries that every process is given first.
    pub fn preloads(&self, environment: &Environment, files: &dyn FileSystem) -> Vec<String> {
        let file = files.read(Path::new("/etc/ld.so.preload")).ok();
        let file = file.filter(|_| self.libc == Libc::Glibc);
        let file = file.map(|list| text(&list));
        let lists = [environment.text("LD_PRELOAD"), file];
        let items = lists.iter().flatten().flat_map(|list| list.split([' ', '\t', '\n', ':']));
        let located = |item: &str| match item.contains('/') {
            true => Some(absolute(item, environment)?.to_string_lossy().into_owned()),
            false => (!item.is_empty()).then(|| item.into()),
        };
        items.filter_map(located).collect()
    }

    /// The files to try for `name`. `askers` are the library that needs it, the one that needed
    /// that, and so on.
    pub fn candidates(&self, name: &str, askers: &[&Library]) -> Vec<PathBuf> {
        let asker = askers.first();
        if name.contains('/') {
            let expanded = asker.filter(|_| self.libc != Libc::Musl);
            let plain = || Vec::from_iter(self.literal(name));
            return expanded.map_or_else(plain, |asker| self.expand(name, &asker.path));
        }
        if name.len() > NAME_MAX {
            return Vec::new();
        }
        let dirs =
            if self.libc == Libc::Musl { self.of_musl(askers) } else { self.of_glibc(askers) };
        let within = |dir: &PathBuf| {
            Vec::from_iter(self.subdirs.iter().map(|sub| dir.join(sub)).chain([dir.clone()]))
        };
        let own = dirs.iter().flat_map(within).map(|dir| dir.join(name));

        let cached = self.cache.iter().flat_map(|cache| cache::lookup(cache, name));
        let system = cached.chain(self.system_dirs.iter().map(|dir| dir.join(name)));
        let is_barred = |file: &PathBuf| {
            self.libc == Libc::Glibc
                && asker.is_some_and(|asker| asker.binary.skips_system_dirs)
                && self.system_dirs.iter().any(|dir| file.starts_with(dir))
        };
        own.chain(system.filter(|file| !is_barred(file))).collect()
    }

    fn of_glibc(&self, askers: &[&Library]) -> Vec<PathBuf> {
        let runpath = askers.first().filter(|asker| asker.binary.runpath.is_some());
        let inherited = askers.iter().filter(|it| runpath.is_none() && it.binary.runpath.is_none());
        let inherited = inherited.flat_map(|asker| self.listed(asker));
        let own = runpath.into_iter().flat_map(|asker| self.listed(asker));
        inherited.chain(self.library_path.iter().cloned()).chain(own).collect()
    }

    fn of_musl(&self, askers: &[&Library]) -> Vec<PathBuf> {
        let inherited = askers.iter().flat_map(|asker| self.listed(asker));
        self.library_path.iter().cloned().chain(inherited).collect()
    }

    /// The folders in the RUNPATH of a library, or else in its RPATH.
    fn listed(&self, Library { path, binary }: &Library) -> Vec<PathBuf> {
        let list = binary.runpath.as_deref().or(binary.rpath.as_deref()).unwrap_or_default();
        let is_origin = |token: &str| token.starts_with("ORIGIN") || token.starts_with("{ORIGIN}");
        // musl knows no other token, and drops all of a list that has one.
        if self.libc == Libc::Musl && !list.split('$').skip(1).all(is_origin) {
            return Vec::new();
        }
        list.split(':').flat_map(|item| self.expand(item, path)).collect()
    }

    /// What a path in the library at `library` may stand for.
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
                None => self.literal(&path),
            })
            .collect()
    }

    /// A path that depends on the working directory stands for nothing, as an app can be started
    /// anywhere.
    fn literal(&self, path: &str) -> Option<PathBuf> {
        (self.is_local && path.starts_with('/')).then(|| path.into())
    }
}

/// A path from a variable, which is meant for the directory that it was set in.
fn absolute(path: &str, environment: &Environment) -> Option<PathBuf> {
    if path.starts_with('/') {
        Some(path.into())
    } else {
        Some(environment.working_dir()?.join(path))
    }
}

/// The folders that distros build into glibc. Those that hold another CPU's files do no harm.
fn glibc_dirs(arch: Arch) -> Vec<PathBuf> {
    let (_, triplet) = names(arch);
    let libs = [&format!("lib/{triplet}"), "lib64", "lib"];
    libs.iter().flat_map(|lib| ["/", "/usr"].map(|root| Path::new(root).join(lib))).collect()
}

fn musl_dirs(arch: Arch, files: &dyn FileSystem) -> Vec<PathBuf> {
    let cpu = musl_cpu(arch);
    let list = files.read(Path::new(&format!("/etc/ld-musl-{cpu}.path")));
    let list = match list {
        Ok(list) => text(&list),
        // A list that cannot be read leaves it with no folders at all.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => String::new(),
        Err(_) => "/lib:/usr/local/lib:/usr/lib".into(),
    };
    list.split([':', '\n']).filter(|dir| dir.starts_with('/')).map(Into::into).collect()
}

/// The start of a list of paths. A longer one would only make each search slow.
fn text(list: &[u8]) -> String {
    String::from_utf8_lossy(&list[..list.len().min(16 << 10)]).into()
}

fn musl_cpu(arch: Arch) -> &'static str {
    if arch == Arch::Arm { "armhf" } else { names(arch).0 }
}

/// The name that Linux has for a CPU, and that of Debian's folder for it.
pub fn names(arch: Arch) -> (&'static str, &'static str) {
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
    use crate::binary::{Binary, Cpu, Format, Kind};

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
        let child = Library { path: "/app/child.so".into(), binary: child.into() };
        let parent = Library { path: "/app/parent.so".into(), binary: parent.into() };
        let files = search.candidates("x", &[&child, &parent]);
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
