//! RID graphs: expanding, generating and comparing them.
