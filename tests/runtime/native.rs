//! Native libraries that use what Microsoft's executables link, without linking it themselves.

use testapps::{Run, cc, samples};

use crate::rig::Rig;

/// Replaces the sample's native library with one whose `which_rid` is `body`, and runs the sample.
#[track_caller]
fn assert_loads(declaration: &str, body: &str) {
    let source = format!("{declaration}\nconst char *which_rid(void) {{ {body} }}");
    // Binding at once makes a missing symbol an error of loading, as it is for SQLite's library.
    let flags = ["-fno-builtin", "-nodefaultlibs", "-Wl,-z,now"];
    for rig in Rig::each_runtime(samples::my_app) {
        let library = rig.sandbox.path("app/runtimes/linux-x64/native/libwhichrid.so");
        cc::shared_library(&source, &flags, library);
        rig.compare(|mut command| command.run()).succeeds().stdout_has("Native library: found\n");
    }
}

#[test]
fn a_library_may_call_libm() {
    assert_loads("double trunc(double);", r#"return trunc(7.5) == 7 ? "found" : "wrong";"#);
}

#[test]
fn a_library_may_call_the_cxx_library() {
    assert_loads(
        "char *__cxa_demangle(const char *, char *, void *, int *);",
        r#"return __cxa_demangle("5found", 0, 0, 0);"#,
    );
}

#[test]
fn a_library_may_call_libgcc() {
    assert_loads(
        "int __popcountdi2(long);",
        r#"return __popcountdi2(7) == 3 ? "found" : "wrong";"#,
    );
}
