//! How faults in symbols, stacks and TLS are told. The library tests the model against `dlopen`.

use testapps::Run;

use crate::rig::{LIBRARY, Rig};

#[test]
fn an_undefined_symbol_is_an_error_if_the_load_needs_it() {
    const SOURCE: &str = "int one(void); int two(void) { return one(); }";
    const MESSAGE: &str = "[undefined-symbol]: libfoo.so uses one, which no library in its reach";
    let rig = Rig::with_library();
    rig.compile(LIBRARY, SOURCE, "-Wl,-z,lazy");
    rig.finds("", &format!("warning{MESSAGE}"));
    rig.compile(LIBRARY, SOURCE, "-Wl,-z,now");
    rig.finds("", &format!("error{MESSAGE}"));

    rig.library("app/libone.so", "");
    rig.finds("", "error").stdout_has("link libfoo.so with libone.so");
    rig.hostkit("check app --strict").env("LD_PRELOAD", "app/libone.so").run().succeeds();
}

#[test]
fn what_the_host_has_loaded_need_not_be_linked() {
    let rig = Rig::with_library();
    let source = "double trunc(double); void *_Znwm(long); long f(double x) { return trunc(x) + !_Znwm(1); }";
    rig.compile(LIBRARY, source, "-fno-builtin -Wl,-z,now");
    rig.is_sound("");
}

#[test]
fn an_executable_stack_depends_on_the_machines_glibc() {
    let rig = Rig::with_library();
    rig.library(LIBRARY, "-nostdlib -Wl,-z,execstack");
    rig.is_sound("--rid debian.12-x64 --rid linux-musl-x64");
    rig.finds("--rid debian.13-x64", "error[executable-stack]: libfoo.so asks for");
    rig.finds("--rid linux-x64", "warning[executable-stack]");
}

#[test]
fn initial_exec_tls_has_little_room_under_glibc_and_none_under_musl() {
    let rig = Rig::with_library();
    let compile = |size: usize| {
        let source = format!("__thread char t[{size}]; int f(void) {{ return t[1]; }}");
        rig.compile(LIBRARY, &source, "-nostdlib -ftls-model=initial-exec");
    };
    compile(64);
    rig.is_sound("");
    rig.finds("--rid linux-musl-x64", "error[static-tls]").stdout_has("none under musl");
    compile(4096);
    rig.finds("", "error[static-tls]: libfoo.so needs 4096 bytes of initial-exec TLS");
}
