//! The one runtime that a process can have, and whose turn it is to start it.
//!
//! A launch goes through here too, so that the app's own calls to hostfxr find its runtime.

use std::ffi::{CStr, OsString, c_void};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};

use platform::{Launch, Runtime};
use resolver::Plan;

use crate::common::failure::{Failure, INVALID_STATE};
use crate::common::trace;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Idle,
    Claimed,
    /// A start has been tried, and nobody gets another.
    Spent,
}

static PHASE: Mutex<Phase> = Mutex::new(Phase::Idle);
static CHANGED: Condvar = Condvar::new();
static STARTED: OnceLock<Started> = OnceLock::new();

pub enum Turn {
    First(Claim),
    Later(&'static Started),
}

/// The right to start the runtime. Others wait until it is used or dropped.
pub struct Claim {
    afterwards: Phase,
}

/// A launch that holds the claim.
pub struct Ready {
    claim: Claim,
    pub launch: Launch,
    frameworks: Vec<resolver::Runtime>,
}

pub struct Started {
    pub runtime: Runtime,
    pub frameworks: Vec<resolver::Runtime>,
    has_run: AtomicBool,
    is_shut_down: AtomicBool,
}

/// Finds hostfxr's functions by name.
#[derive(Clone, Copy)]
pub struct Exports(fn(&CStr) -> Option<NonNull<c_void>>);

impl Exports {
    /// # Safety
    ///
    /// `find` must answer a name only with a function that has the signature of hostfxr's.
    pub const unsafe fn new(find: fn(&CStr) -> Option<NonNull<c_void>>) -> Exports {
        Exports(find)
    }
}

pub fn started() -> Option<&'static Started> {
    STARTED.get()
}

pub fn wait_for_turn() -> Result<Turn, Failure> {
    let phase = PHASE.lock().and_then(|it| CHANGED.wait_while(it, |it| *it == Phase::Claimed));
    let mut phase = phase.unwrap_or_else(PoisonError::into_inner);
    if *phase == Phase::Idle {
        *phase = Phase::Claimed;
        return Ok(Turn::First(Claim { afterwards: Phase::Idle }));
    }
    started().map(Turn::Later).ok_or_else(|| invalid("the runtime of this process failed to start"))
}

/// The first turn, which an app needs.
pub fn claim() -> Result<Claim, Failure> {
    match wait_for_turn()? {
        Turn::First(claim) => Ok(claim),
        Turn::Later(_) => Err(invalid("this process has already started a runtime")),
    }
}

impl Claim {
    pub fn prepare(self, plan: Plan, exports: Exports) -> Result<Ready, Failure> {
        trace::plan(&plan);
        let frameworks = plan.runtimes();
        // No Rust start-up code has run, so a signal stack is the embedder's own.
        let launch = plan.into_launch()?.with_signal_stack_kept();
        // SAFETY: `Exports::new` asks the same.
        let launch = unsafe { launch.with_hostfxr_exports(exports.0) };
        Ok(Ready { claim: self, launch, frameworks })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        *PHASE.lock().unwrap_or_else(PoisonError::into_inner) = self.afterwards;
        CHANGED.notify_all();
    }
}

impl Ready {
    /// Starts the runtime, with other properties than the plan's if there are any.
    pub fn start(
        self,
        properties: Option<Vec<(String, String)>>,
    ) -> Result<&'static Started, Failure> {
        let Ready { mut claim, launch, frameworks } = self;
        claim.afterwards = Phase::Spent;
        let runtime = properties.into_iter().fold(launch, Launch::with_properties).start()?;
        let (has_run, is_shut_down) = Default::default();
        Ok(STARTED.get_or_init(|| Started { runtime, frameworks, has_run, is_shut_down }))
    }
}

impl Started {
    /// Runs the app's `Main`, and gives its exit code.
    pub fn run(&self, args: &[OsString]) -> Result<i32, Failure> {
        if self.has_run.swap(true, Ordering::SeqCst) {
            return Err(invalid("this process has already run an app"));
        }
        // SAFETY: `require_running` guards every later call into the runtime.
        let result = unsafe { self.runtime.run(args) };
        self.is_shut_down.store(true, Ordering::SeqCst);
        Ok(result?)
    }

    pub fn require_running(&self) -> Result<(), Failure> {
        match self.is_shut_down.load(Ordering::SeqCst) {
            true => Err(invalid("the runtime has run its app and shut down")),
            false => Ok(()),
        }
    }
}

fn invalid(message: &str) -> Failure {
    Failure::plain(INVALID_STATE, message)
}
