use foldhash::HashSet;
use platform::{Machine, is_portable_rid, without_arch};

use super::rules::{AppRids, Rules, chosen_policy};
use crate::values::errors::error::Error;
use crate::values::policy::rid::RidPolicy;
use crate::values::request::Request;

/// The RIDs whose assets a machine accepts, best first.
#[derive(Clone, Debug)]
pub struct RidChain {
    machine: Machine,
    /// `DOTNET_RUNTIME_ID`, which stands in for the machine's own RID.
    forced: Option<String>,
    policy: RidPolicy,
    reason: &'static str,
    note: Option<String>,
    rids: Vec<String>,
    /// The distro's pair is left out until a choice depends on it, as it costs reading a file.
    lacks_distro: bool,
}

impl RidChain {
    /// The chain of an app that has no RID graph and declares no compatibility. Of `request`, only
    /// the machine, the policy and the variables count.
    pub fn without_app(request: &Request) -> Result<RidChain, Error> {
        let mut chain = RidChain::new(request, chosen_policy(request)?, &AppRids::default());
        chain.complete();
        Ok(chain)
    }

    pub(crate) fn new(
        request: &Request,
        chosen: Option<(RidPolicy, &'static str)>,
        app: &AppRids,
    ) -> RidChain {
        let rules = Rules::new(chosen, app);
        let forced = request.variable("DOTNET_RUNTIME_ID").map(|rid| rid.to_string_lossy().into());
        let mut chain = RidChain {
            machine: request.machine.clone(),
            forced,
            policy: rules.policy,
            reason: rules.reason,
            note: None,
            rids: Vec::new(),
            lacks_distro: false,
        };
        let portable = chain.machine.portable_chain();
        let parts = match rules.policy {
            RidPolicy::Portable => [Vec::from_iter(chain.forced.clone()), Vec::new(), portable],
            RidPolicy::Distro if chain.forced.is_none() && rules.compatibility.is_none() => {
                chain.lacks_distro = true;
                [Vec::new(), Vec::new(), portable]
            }
            RidPolicy::Distro => [chain.own(), chain.declared(&rules), portable],
            RidPolicy::Graph => match chain.declared(&rules) {
                declared if declared.is_empty() => [Vec::new(), declared, chain.walk(&rules)],
                declared => [chain.own(), declared, chain.walk(&rules)],
            },
        };
        let mut seen = HashSet::default();
        chain.rids = parts.iter().flatten().filter(|rid| seen.insert(*rid)).cloned().collect();
        chain
    }

    /// The machine's most specific RID, or the value of `DOTNET_RUNTIME_ID`.
    pub fn rid(&self) -> String {
        self.forced.clone().unwrap_or_else(|| self.machine.rid())
    }

    /// The chain itself.
    pub fn rids(&self) -> &[String] {
        &self.rids
    }

    /// How the chain was made.
    pub fn policy(&self) -> RidPolicy {
        self.policy
    }

    /// Why that policy applies, in words.
    pub fn reason(&self) -> &str {
        self.reason
    }

    /// What was done about a machine that the RID graph does not have.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    pub(crate) fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The value of the `RUNTIME_IDENTIFIER` property.
    pub(crate) fn runtime_identifier(&self, runtime_major: u32) -> String {
        match self.forced {
            None if runtime_major >= 8 => self.machine.portable_rid(),
            _ => self.rid(),
        }
    }

    /// Makes the chain whole if one of the RIDs on offer could be the distro's.
    pub(crate) fn complete_for<'r>(&mut self, mut offered: impl Iterator<Item = &'r str>) {
        let mut seen = HashSet::default();
        if self.lacks_distro && offered.any(|rid| seen.insert(rid) && self.machine.resembles(rid)) {
            self.complete();
        }
    }

    pub(crate) fn complete(&mut self) {
        if std::mem::take(&mut self.lacks_distro) {
            self.rids.splice(0..0, self.own());
        }
    }

    /// The RIDs of this distro or release alone.
    fn own(&self) -> Vec<String> {
        match (&self.forced, &self.machine) {
            (Some(rid), _) => vec![rid.clone()],
            (None, machine) => {
                machine.release().into_iter().flat_map(|r| self.pair(r.name())).collect()
            }
        }
    }

    /// What the app declares compatible with this release. Declarations do not chain.
    fn declared(&self, rules: &Rules) -> Vec<String> {
        let entry = rules.compatibility.and_then(|section| section.get(without_arch(&self.rid())));
        // The portable RIDs follow anyway, and in the right order.
        let names = entry.into_iter().flatten().filter(|name| !is_portable_rid(name));
        names.flat_map(|name| self.pair(name)).collect()
    }

    fn pair(&self, name: &str) -> [String; 2] {
        [self.machine.with_arch(name), name.into()]
    }

    /// The machine's line of the graph, or else its portable RID's.
    fn walk(&mut self, rules: &Rules) -> Vec<String> {
        let line = |rid: &String| {
            let fallbacks = rules.graph?.get(rid)?.iter().map(|rid| rid.to_string());
            Some([rid.clone()].into_iter().chain(fallbacks).collect())
        };
        let (rid, portable) = (self.rid(), self.machine.portable_rid());
        line(&rid).unwrap_or_else(|| {
            self.note = Some(match rules.graph {
                Some(_) if rid != portable => {
                    format!("{rid} is not in the RID graph, so {portable} stands in")
                }
                Some(_) => format!("{rid} is not in the RID graph"),
                None => format!("there is no RID graph, so {portable} stands in"),
            });
            line(&portable).unwrap_or_else(|| match rules.is_runtime_graph {
                true => vec![portable],
                false => self.machine.portable_chain(),
            })
        })
    }
}
