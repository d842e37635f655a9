//! The choice of an SDK, for people.

use resolver::{Explanation, SdkSearch};

use super::page::Page;
use super::text;

/// `launch` is that of the chosen SDK's `dotnet.dll`.
pub fn report(page: &mut Page, search: &SdkSearch, launch: Option<&Explanation>) {
    let policy = search.policy();
    match search.global_json() {
        None => {
            page.field("Pinned by", "no global.json here or above, so the highest SDK is taken")
        }
        Some(file) if file.state().is_ignored() => {
            page.field("Pinned by", file.path().display());
            page.reason("it is invalid, so the highest SDK is taken");
        }
        Some(file) => {
            page.field("Pinned by", file.path().display());
            let version = policy.version.as_ref().map_or("any version".into(), ToString::to_string);
            let previews = if policy.allow_prerelease { "allowed" } else { "not allowed" };
            page.reason(format_args!(
                "{version}, rollForward {}, pre-releases {previews}",
                policy.roll_forward
            ));
        }
    }
    page.fields("Searched", search.roots().iter().map(|root| root.display()));
    match search.choose() {
        Ok(sdk) => page.field("SDK", format_args!("{} ({})", sdk.version, sdk.dir.display())),
        Err(_) => page.field("SDK", "none will do"),
    }
    let others = search.passed_over();
    if !others.is_empty() {
        page.heading("Passed over");
    }
    let has_one_root = search.roots().len() == 1;
    for (sdk, reason) in &others {
        let place =
            if has_one_root { String::new() } else { format!(" in {}", sdk.root.display()) };
        page.line(2, format_args!("{}{place}: {reason}", sdk.version));
    }
    if let Some(launch) = launch {
        page.text.push('\n');
        if page.verbose { text::report(page, launch) } else { text::summary(page, launch) }
    }
    search.global_json().iter().flat_map(|file| file.warnings()).for_each(|it| page.warning(it));
}
