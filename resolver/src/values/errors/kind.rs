//! The kinds of error and warning, which programs match on and users know by name.

macro_rules! kinds {
    ($(#[$meta:meta])* $type:ident { $($(#[$doc:meta])* $kind:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$doc])* $kind,)*
        }

        impl $type {
            /// Every kind.
            pub const ALL: &[$type] = &[$($type::$kind),*];

            /// Its stable name, as in reports and on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $($type::$kind => $name,)*
                }
            }
        }
    };
}

kinds! {
    /// What an [`Error`](crate::Error) is about.
    ErrorKind {
        /// The app or plug-in is not there.
        AppNotFound = "app-not-found",
        /// An option or variable has a value that cannot be used.
        BadArgument = "bad-argument",
        /// A runtimeconfig.json makes no sense.
        InvalidConfig = "invalid-config",
        /// No install has a framework that the app needs.
        FrameworkNotFound = "framework-not-found",
        /// The references to a framework contradict each other.
        IncompatibleFrameworks = "incompatible-frameworks",
        /// The app has neither a runtimeconfig.json nor a runtime of its own.
        ConfigNotFound = "config-not-found",
        /// The app or its frameworks hold no runtime.
        RuntimeNotFound = "runtime-not-found",
        /// A deps.json makes no sense.
        InvalidManifest = "invalid-manifest",
        /// A file that a manifest lists is missing.
        AssetNotFound = "asset-not-found",
        /// Two assemblies differ only in their extension.
        ExtensionClash = "extension-clash",
        /// A config sets a property that is the host's to set.
        ReservedProperty = "reserved-property",
        /// CoreCLR cannot be given a path.
        UnfitPath = "unfit-path",
        /// No installed SDK is one that global.json allows.
        SdkNotFound = "sdk-not-found",
        /// A single-file bundle is damaged.
        InvalidBundle = "invalid-bundle",
        /// A bundle's files cannot be written out.
        ExtractionFailed = "extraction-failed",
    }
}

kinds! {
    /// What a [`Warning`](crate::Warning) is about.
    WarningKind {
        /// A runtimeconfig.dev.json could not be read to its end.
        BrokenDevConfig = "broken-dev-config",
        /// A file has bytes that are not UTF-8.
        LegacyEncoding = "legacy-encoding",
        /// A key is ignored for its letter case.
        MiscasedKey = "miscased-key",
        /// A file was read that Microsoft's host would refuse.
        LenientRead = "lenient-read",
        /// A manifest is in the draft format.
        DraftFormat = "draft-format",
        /// A framework reference has text that is no version.
        InvalidVersion = "invalid-version",
        /// A manifest lacks the target that it names.
        MissingTarget = "missing-target",
        /// A package is ignored because `libraries` lacks it.
        NotInLibraries = "not-in-libraries",
        /// Assets are tied to one distro or OS version.
        NonPortableRid = "non-portable-rid",
        /// An entry of a manifest lacks a key.
        MissingKey = "missing-key",
        /// An asset is ignored for its type.
        UnknownAssetType = "unknown-asset-type",
        /// The RID graph that another machine would use is not at hand.
        UnknownGraph = "unknown-graph",
        /// A global.json is invalid, or has a misspelt key.
        GlobalJson = "global-json",
    }
}
