//! A host context: a plan that has not started yet, or a view of the runtime that has.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use platform::HostString;
use resolver::Request;

use crate::common::failure::{BAD_ARGUMENTS, Failure, INVALID_STATE};
use crate::process::{self, Claim, Exports, Ready, Started};

pub struct Context {
    /// The app's arguments, if it was made from a command line.
    pub arguments: Option<Vec<OsString>>,
    stage: Mutex<Stage>,
    properties: Mutex<Vec<Property>>,
}

enum Stage {
    Ready(Box<Ready>),
    Started(&'static Started),
    Failed,
}

pub struct Property {
    text: (String, String),
    /// The name and value as callers get them. They stay valid until the property is changed.
    pub lent: [HostString; 2],
}

/// The open contexts, and the last handle. None is given twice, so a closed one is known as such.
static OPEN: Mutex<(BTreeMap<usize, Arc<Context>>, usize)> = Mutex::new((BTreeMap::new(), 0));

impl Context {
    /// The context that will start the runtime.
    pub fn first(claim: Claim, request: &Request, exports: Exports) -> Result<Context, Failure> {
        let ready = claim.prepare(resolver::resolve(request)?, exports)?;
        let properties = ready.launch.properties();
        Ok(Context::new(Stage::Ready(Box::new(ready)), properties))
    }

    /// A context for a component that joins the runtime, and whether that has all its properties.
    pub fn secondary(
        started: &'static Started,
        request: &Request,
    ) -> Result<(Context, bool), Failure> {
        let (own, running) =
            (resolver::internal::join(request, &started.frameworks)?, started.runtime.properties());
        let is_same = own.iter().all(|property| running.contains(property));
        Ok((Context::new(Stage::Started(started), own), is_same))
    }

    fn new(stage: Stage, properties: Vec<(String, String)>) -> Context {
        let properties = Vec::from_iter(properties.into_iter().map(Property::new)).into();
        Context { arguments: None, stage: stage.into(), properties }
    }

    pub fn with_arguments(self, arguments: Vec<OsString>) -> Context {
        Context { arguments: Some(arguments), ..self }
    }

    /// Gives its handle.
    pub fn open(self) -> usize {
        let (contexts, last) = &mut *locked(&OPEN);
        *last += 1;
        contexts.insert(*last, Arc::new(self));
        *last
    }

    pub fn close(handle: usize) -> Result<(), Failure> {
        let context = locked(&OPEN).0.remove(&handle);
        context.map(drop).ok_or_else(not_open)
    }

    pub fn of(handle: usize) -> Result<Arc<Context>, Failure> {
        let context = locked(&OPEN).0.get(&handle).cloned().ok_or_else(not_open)?;
        let has_failed = matches!(*locked(&context.stage), Stage::Failed);
        if has_failed { Err(failed()) } else { Ok(context) }
    }

    /// Like [`Context::of`], where a null handle stands for the runtime that has started.
    pub fn of_or_running(handle: usize) -> Result<Arc<Context>, Failure> {
        static RUNNING: OnceLock<Arc<Context>> = OnceLock::new();
        let view = |it: &'static Started| {
            Arc::new(Context::new(Stage::Started(it), it.runtime.properties()))
        };
        match (handle, process::started()) {
            (0, Some(started)) => Ok(RUNNING.get_or_init(|| view(started)).clone()),
            (0, None) => Err(Failure::plain(INVALID_STATE, "no runtime has been started")),
            _ => Context::of(handle),
        }
    }

    pub fn properties(&self) -> MutexGuard<'_, Vec<Property>> {
        locked(&self.properties)
    }

    /// `None` removes it.
    pub fn set(&self, name: String, value: Option<String>) -> Result<(), Failure> {
        let stage = locked(&self.stage);
        if !matches!(*stage, Stage::Ready(_)) {
            return Err(Failure::plain(
                BAD_ARGUMENTS,
                "properties are fixed once the runtime has started",
            ));
        }
        let mut properties = self.properties();
        properties.retain(|property| property.name() != name);
        properties.extend(value.map(|value| Property::new((name, value))));
        Ok(())
    }

    /// Starts the runtime, unless that has been done. Another thread that asks meanwhile waits.
    pub fn start(&self) -> Result<&'static Started, Failure> {
        let mut stage = locked(&self.stage);
        let started = match std::mem::replace(&mut *stage, Stage::Failed) {
            Stage::Ready(ready) => {
                let properties = self.properties().iter().map(|it| it.text.clone()).collect();
                ready.start(Some(properties))?
            }
            Stage::Started(started) => started,
            Stage::Failed => return Err(failed()),
        };
        *stage = Stage::Started(started);
        Ok(started)
    }
}

impl Property {
    fn new(text: (String, String)) -> Property {
        Property { lent: [&text.0, &text.1].map(HostString::new), text }
    }

    pub fn name(&self) -> &str {
        &self.text.0
    }
}

/// A panic leaves none of these values half changed.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn not_open() -> Failure {
    Failure::plain(BAD_ARGUMENTS, "the handle is not that of an open host context")
}

fn failed() -> Failure {
    Failure::plain(
        BAD_ARGUMENTS,
        "this context failed to start the runtime, and can only be closed",
    )
}
