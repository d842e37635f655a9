//! The kinds of finding, which programs match on and users know by name.

use resolver::{ErrorKind, WarningKind};

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// What a [`Finding`](crate::Finding) is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            /// What a launch would stop with.
            LaunchError(ErrorKind),
            /// What a launch would warn of.
            LaunchWarning(WarningKind),
            $($(#[$doc])* $kind,)*
        }

        impl Kind {
            /// Every kind.
            pub fn all() -> impl Iterator<Item = Kind> {
                let errors = ErrorKind::ALL.iter().copied().map(Kind::LaunchError);
                let warnings = WarningKind::ALL.iter().copied().map(Kind::LaunchWarning);
                [$(Kind::$kind),*].into_iter().chain(errors).chain(warnings)
            }

            /// Its stable name, as in reports and on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    Kind::LaunchError(kind) => kind.name(),
                    Kind::LaunchWarning(kind) => kind.name(),
                    $(Kind::$kind => $name,)*
                }
            }
        }
    };
}

kinds! {
    /// A file that a manifest lists is not there.
    MissingFile = "missing-file",
    /// It is there in another letter case.
    MiscasedFile = "miscased-file",
    /// It is in another folder of the app.
    MisplacedFile = "misplaced-file",
    /// No manifest lists a library under `runtimes/`, or an assembly that the app uses.
    UnlistedFile = "unlisted-file",
    /// A package has native assets for other platforms only.
    NoNativeAsset = "no-native-asset",
    /// A package has assets for a distro that the machine does not fall back to.
    DistroAssetPassedOver = "distro-asset-passed-over",
    /// The app was published for another platform.
    WrongRid = "wrong-rid",
    /// An assembly is damaged, or is none.
    UnreadableAssembly = "unreadable-assembly",
    /// The app uses an assembly that it does not have.
    MissingAssembly = "missing-assembly",
    /// An assembly is older than the one that its user was built against.
    AssemblyTooOld = "assembly-too-old",
    /// The entry assembly has no `Main`, or a library lacks the function of a P/Invoke.
    MissingEntryPoint = "missing-entry-point",
    /// A start-up hook cannot be loaded.
    BadStartupHook = "bad-startup-hook",
    /// A native file is damaged, or is none that can be loaded.
    UnreadableLibrary = "unreadable-library",
    /// A file is for another OS.
    WrongFormat = "wrong-format",
    /// A file is for another CPU.
    WrongCpu = "wrong-cpu",
    /// A file is for another C library.
    WrongLibc = "wrong-libc",
    /// A program may not be run, or a library is on a noexec mount.
    NotExecutable = "not-executable",
    /// A file needs a symbol version that its library lacks.
    VersionTooNew = "version-too-new",
    /// The loader will not find a library that a file needs.
    MissingDependency = "missing-dependency",
    /// There is no library for a P/Invoke.
    MissingLibrary = "missing-library",
    /// Nothing defines a symbol that a file uses.
    UndefinedSymbol = "undefined-symbol",
    /// A library needs thread-local storage that `dlopen` cannot give.
    StaticTls = "static-tls",
    /// A library asks for an executable stack.
    ExecutableStack = "executable-stack",
    /// The app's copy of an assembly loses to the framework's.
    OverriddenAssembly = "overridden-assembly",
    /// A limit, a mount or a setting of this process keeps the runtime from starting.
    CannotStart = "cannot-start",
    /// The runtime finds no ICU.
    NoIcu = "no-icu",
    /// The runtime finds no OpenSSL.
    NoOpenssl = "no-openssl",
    /// The app looks up time zones, and the system has none.
    NoTzdata = "no-tzdata",
    /// The app calls a package that works only on Windows.
    WindowsOnly = "windows-only",
}

impl Kind {
    /// Whether a file was made for another platform.
    pub(super) fn is_mismatch(self) -> bool {
        matches!(self, Kind::WrongFormat | Kind::WrongCpu | Kind::WrongLibc | Kind::WrongRid)
    }

    /// Whether a file that is there does not load.
    pub(super) fn is_failed_load(self) -> bool {
        use Kind::*;
        self.is_mismatch()
            || matches!(self, UnreadableAssembly | UnreadableLibrary | VersionTooNew)
            || matches!(self, MissingDependency | UndefinedSymbol | StaticTls | ExecutableStack)
    }
}
