//! Resolves a .NET app to a launch plan: frameworks, RIDs, assets and runtime properties.
