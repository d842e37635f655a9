use resolver::Diagnostic;

/// An error with nothing to add but, perhaps, a hint.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Message {
    message: String,
    hint: Option<String>,
}

impl Message {
    pub fn new(message: impl ToString) -> Message {
        Message { message: message.to_string(), hint: None }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Message {
        Message { hint: Some(hint.into()), ..self }
    }
}

impl Diagnostic for Message {
    fn hint(&self) -> Option<String> {
        self.hint.clone()
    }
}
