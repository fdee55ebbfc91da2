//! The files that have pending work or a failure. Nothing is known of any other.
//!
//! Operations own their files' [`FileRef`]s and the table only watches them. So it learns that a
//! file's work has ended in one way, whether that work ran, died or was given up.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::Resource;
use crate::fs::disk::{Backend, FileId, FileRef, Notice, Notices, Role, WeakFileRef};
use crate::fs::op::Shortcut;

/// The most spellings that are remembered for one file. Others are resolved at every call.
const MAX_SPELLINGS: usize = 16;

/// Most are held in the table itself, which saves a cache miss on each append among many files.
type Spelling = SmallVec<[u8; 24]>;

#[inline]
fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// What two names of one file have in common. Two files may have it in common as well.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Identity {
    Existing(FileId),
    /// Only pending writes would create it.
    Planned {
        folder: FileId,
        folded_name: Vec<u8>,
    },
}

/// A name in a folder, and what has that name now.
pub(crate) struct Place {
    /// Free of links, `.` and `..`, wherever the file has such a path.
    pub path: PathBuf,
    pub identity: Identity,
    pub role: Role,
}

/// Where the writes with some spelling go.
pub(crate) struct Route {
    pub file: Resource,
    /// Into the file's newest operation.
    pub shortcut: Option<Shortcut>,
}

struct Entry {
    file: WeakFileRef,
    path: PathBuf,
    identity: Identity,
    /// How its pending writes were addressed.
    spellings: SmallVec<[Spelling; 1]>,
}

#[derive(Default)]
pub(crate) struct FileTable {
    /// By resource.
    entries: Vec<Option<Entry>>,
    free: Vec<Resource>,
    by_spelling: HashMap<Spelling, Route>,
    /// In order, so that a folder's files lie together.
    by_path: BTreeMap<Box<[u8]>, Resource>,
    by_id: HashMap<FileId, SmallVec<[Resource; 2]>>,
    /// By folder, then by folded name.
    planned: HashMap<FileId, HashMap<Vec<u8>, Resource>>,
    /// Those that have a failure and no operation, and so will post no notice when it is cleared.
    only_failed: HashSet<Resource>,
    notices: Arc<Notices>,
}

const IS_LISTED: &str = "the indexes hold only resources that have an entry";

impl FileTable {
    pub fn is_caught_up(&self) -> bool {
        self.notices.is_empty() && self.only_failed.is_empty()
    }

    /// Forgets the files whose work has ended, unless they have `failed`. The other calls answer
    /// as of this one.
    pub fn catch_up(&mut self, backend: &dyn Backend, failed: &HashSet<Resource>) {
        let mut notices = self.notices.take();
        notices.extend(self.only_failed.drain().map(|resource| (resource, Notice::Idle)));
        for (resource, notice) in notices {
            let Some(entry) = &self.entries[resource.id() as usize] else { continue };
            if entry.file.is_idle() {
                if !failed.contains(&resource) {
                    self.remove(resource);
                    continue;
                }
                self.only_failed.insert(resource);
            }
            if notice == Notice::Written {
                self.forget_spellings_of(resource);
            }
            if notice != Notice::Idle
                && let Ok((id, _)) = backend.identify(&self.entry(resource).path, true)
            {
                self.unlist_identity(resource);
                self.entry_mut(resource).identity = Identity::Existing(id);
                self.list_identity(resource);
            }
        }
    }

    /// Where the pending writes with this spelling went. `None` too if it is not
    /// [caught up](Self::catch_up).
    #[inline]
    pub fn route(&mut self, spelling: &Path) -> Option<&mut Route> {
        if !self.notices.is_empty() {
            return None;
        }
        self.by_spelling.get_mut(bytes_of(spelling))
    }

    /// Notes the spelling of a write, until a write to that file is complete.
    pub fn remember(&mut self, spelling: &Path, resource: Resource) {
        let (spelling, known) = (bytes_of(spelling), &mut self.entry_mut(resource).spellings);
        if !known.iter().any(|known| **known == *spelling) {
            if known.len() == MAX_SPELLINGS {
                return;
            }
            known.push(spelling.into());
        }
        self.by_spelling.insert(spelling.into(), Route { file: resource, shortcut: None });
    }

    /// For when a file gets a new operation, which later appends must not overtake.
    pub fn drop_shortcuts(&mut self, resource: Resource) {
        for spelling in &self.entries[resource.id() as usize].as_ref().expect(IS_LISTED).spellings {
            if let Some(route) = self.by_spelling.get_mut(&**spelling) {
                route.shortcut = None;
            }
        }
    }

    /// For when a link or a folder has moved, since any spelling may have led through it.
    pub fn forget_spellings(&mut self) {
        // `clear` would cost the table's whole capacity every time.
        self.by_spelling = HashMap::default();
    }

    pub fn at(&self, path: &Path) -> Option<Resource> {
        self.by_path.get(bytes_of(path)).copied()
    }

    /// The files in `folder`, at any depth.
    pub fn within(&self, folder: &Path) -> impl Iterator<Item = Resource> {
        let prefix = folder.join("");
        let from = (Bound::Included(bytes_of(&prefix)), Bound::Unbounded);
        (self.by_path.range::<[u8], _>(from))
            .take_while(move |(path, _)| path.starts_with(bytes_of(&prefix)))
            .map(|(_, &resource)| resource)
    }

    /// Whether a pending write shows that `folder` is spelled without links, `.` or `..`.
    pub fn knows_as_canonical(&self, folder: &Path) -> bool {
        self.within(folder).next().is_some_and(|file| !self.entry(file).spellings.is_empty())
    }

    /// The planned files in a folder whose names fold to `folded_name`, or without one, all.
    pub fn planned_in(&self, folder: FileId, folded_name: Option<&[u8]>) -> Vec<Resource> {
        match (self.planned.get(&folder), folded_name) {
            (None, _) => Vec::new(),
            (Some(files), None) => files.values().copied().collect(),
            (Some(files), Some(name)) => files.get(name).copied().into_iter().collect(),
        }
    }

    /// The files whose work must end before any can begin at `place`: those that may be the same
    /// file under another name, and one that had this name before.
    pub fn aliases(&self, place: &Place) -> Vec<Resource> {
        let own = self.at(&place.path);
        let is_current =
            |entry: &Entry| entry.identity == place.identity && entry.file.role() == place.role;
        if own.is_some_and(|own| is_current(self.entry(own))) {
            return Vec::new();
        }
        let twins = match &place.identity {
            Identity::Existing(id) => self.by_id.get(id),
            Identity::Planned { .. } => None,
        };
        twins.into_iter().flatten().copied().chain(own).collect()
    }

    /// The file at `place`, which is listed for as long as the result or a clone of it lives.
    pub fn insert(&mut self, Place { path, identity, role }: Place) -> FileRef {
        if let Some(resource) = self.at(&path) {
            return self.file(resource);
        }
        let resource = self.free.pop().unwrap_or_else(|| {
            let id = u32::try_from(self.entries.len()).expect("the trace's limit is far lower");
            self.entries.push(None);
            Resource::new(id)
        });
        let is_planned = matches!(identity, Identity::Planned { .. });
        let file = FileRef::watched(resource, path.clone(), role, is_planned, &self.notices);
        self.by_path.insert(bytes_of(&path).into(), resource);
        let entry = Entry { file: file.downgrade(), path, identity, spellings: SmallVec::new() };
        self.entries[resource.id() as usize] = Some(entry);
        self.list_identity(resource);
        file
    }

    pub fn file(&mut self, resource: Resource) -> FileRef {
        let Entry { file, path, identity, .. } = self.entry(resource);
        if let Some(file) = file.upgrade() {
            return file;
        }
        let is_planned = matches!(identity, Identity::Planned { .. });
        let file = FileRef::watched(resource, path.clone(), file.role(), is_planned, &self.notices);
        self.entry_mut(resource).file = file.downgrade();
        file
    }

    fn entry(&self, resource: Resource) -> &Entry {
        self.entries[resource.id() as usize].as_ref().expect(IS_LISTED)
    }

    fn entry_mut(&mut self, resource: Resource) -> &mut Entry {
        self.entries[resource.id() as usize].as_mut().expect(IS_LISTED)
    }

    fn remove(&mut self, resource: Resource) {
        self.forget_spellings_of(resource);
        self.unlist_identity(resource);
        let entry = self.entries[resource.id() as usize].take().expect(IS_LISTED);
        self.by_path.remove(bytes_of(&entry.path));
        self.free.push(resource);
    }

    fn forget_spellings_of(&mut self, resource: Resource) {
        for spelling in mem::take(&mut self.entry_mut(resource).spellings) {
            if self.by_spelling.get(&*spelling).is_some_and(|route| route.file == resource) {
                self.by_spelling.remove(&*spelling);
            }
        }
    }

    fn list_identity(&mut self, resource: Resource) {
        match self.entry(resource).identity.clone() {
            Identity::Existing(id) => self.by_id.entry(id).or_default().push(resource),
            Identity::Planned { folder, folded_name } => {
                self.planned.entry(folder).or_default().insert(folded_name, resource);
            }
        }
    }

    fn unlist_identity(&mut self, resource: Resource) {
        match &self.entries[resource.id() as usize].as_ref().expect(IS_LISTED).identity {
            Identity::Existing(id) => {
                let twins = self.by_id.get_mut(id).expect("an entry's id is listed");
                twins.retain(|twin| *twin != resource);
                if twins.is_empty() {
                    self.by_id.remove(id);
                }
            }
            Identity::Planned { folder, folded_name } => {
                let Some(files) = self.planned.get_mut(folder) else { return };
                files.remove(folded_name);
                if files.is_empty() {
                    self.planned.remove(folder);
                }
            }
        }
    }
}
