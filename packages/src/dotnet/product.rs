//! The four things that Microsoft releases, and what each is called where.

use std::fmt;

use resolver::Version;

/// A part of .NET that is installed as a whole. Each needs only those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Product {
    /// Microsoft.NETCore.App.
    Runtime,
    /// Microsoft.AspNetCore.App.
    AspNetCore,
    /// Microsoft.WindowsDesktop.App.
    WindowsDesktop,
    /// The SDK.
    Sdk,
}

/// What `hostkit runtime` and `hostkit sdk` are each about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Frameworks.
    Runtimes,
    /// SDKs.
    Sdks,
}

impl Product {
    pub(super) const FRAMEWORKS: [Self; 3] =
        [Self::Runtime, Self::AspNetCore, Self::WindowsDesktop];

    pub(super) fn of_framework(name: &str) -> Option<Self> {
        Self::FRAMEWORKS.into_iter().find(|product| product.name() == name)
    }

    /// The framework's name, or `SDK`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Runtime => "Microsoft.NETCore.App",
            Self::AspNetCore => "Microsoft.AspNetCore.App",
            Self::WindowsDesktop => "Microsoft.WindowsDesktop.App",
            Self::Sdk => "SDK",
        }
    }

    pub(super) fn kind(self) -> Kind {
        if self == Self::Sdk { Kind::Sdks } else { Kind::Runtimes }
    }

    /// What stands before the `@` on a command line.
    pub(super) fn keyword(self) -> &'static str {
        resolver::internal::framework_keyword(self.name()).unwrap_or("sdk")
    }

    /// The feed's folder for its archives, and how their names start.
    pub(super) fn archives(self) -> (&'static str, &'static str) {
        match self {
            Self::Runtime => ("Runtime", "dotnet-runtime"),
            Self::AspNetCore => ("aspnetcore/Runtime", "aspnetcore-runtime"),
            Self::WindowsDesktop => ("WindowsDesktop", "windowsdesktop-runtime"),
            Self::Sdk => ("Sdk", "dotnet-sdk"),
        }
    }
}

/// One version of one product.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Component {
    /// The product.
    pub product: Product,
    /// The version, which is also the name of its folder.
    pub version: Version,
}

impl Component {
    /// Its folder in a root, with `/` between the parts.
    pub(super) fn folder(&self) -> String {
        match self.product {
            Product::Sdk => format!("sdk/{}", self.version),
            framework => format!("shared/{}/{}", framework.name(), self.version),
        }
    }

    /// The file in that folder without which a host passes it over.
    pub(super) fn key_name(&self) -> String {
        match self.product {
            Product::Sdk => "dotnet.dll".into(),
            framework => format!("{}.deps.json", framework.name()),
        }
    }

    /// That file's path in a root.
    pub(super) fn key_file(&self) -> String {
        format!("{}/{}", self.folder(), self.key_name())
    }

    /// What it shares with its patches: the channel, and for an SDK the feature band.
    pub(super) fn line(&self) -> (Product, (u32, u32), Option<u32>) {
        let band = (self.product == Product::Sdk).then(|| band_of(&self.version));
        (self.product, channel_of(&self.version), band)
    }

    /// Whether it is a later patch of `other`. A preview replaces no release.
    pub(super) fn replaces(&self, other: &Self) -> bool {
        self.line() == other.line()
            && self.version > other.version
            && (!self.version.is_prerelease() || other.version.is_prerelease())
    }

    /// The file in that folder that says which runtime it needs.
    pub(super) fn config(&self) -> String {
        let stem = if self.product == Product::Sdk { "dotnet" } else { self.product.name() };
        format!("{}/{stem}.runtimeconfig.json", self.folder())
    }

    /// The component whose folder is `folder`, if it is one's.
    pub(super) fn in_folder(folder: &str) -> Option<Self> {
        let (product, version) = match Vec::from_iter(folder.split('/'))[..] {
            ["sdk", version] => (Product::Sdk, version),
            ["shared", name, version] => (Product::of_framework(name)?, version),
            _ => return None,
        };
        Some(Self { product, version: version.parse().ok()? })
    }
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.product.name(), self.version)
    }
}

/// The `10.0` of `10.0.12`.
pub(super) fn channel_of(version: &Version) -> (u32, u32) {
    (version.major(), version.minor())
}

/// The 4 of the SDK `10.0.401`.
pub(super) fn band_of(version: &Version) -> u32 {
    version.patch() / 100
}
