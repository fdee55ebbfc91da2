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
use slotmap::SlotMap;
use smallvec::SmallVec;

use crate::Resource;
use crate::fs::disk::{Backend, FileId, FileKey, FileRef, Notice, Notices, Role, WeakFileRef};

/// The most spellings that are remembered for one file. Others are resolved at every call.
const MAX_SPELLINGS: usize = 16;

/// An empty table keeps the room for this many files, so that round after round does not allocate
/// it again.
const KEPT_FILES: usize = 1 << 13;

const IS_FROM_TABLE: &str = "a `LazyFs` gets all its files from its table";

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
    pub path: PathBuf,
    /// Whether `path` is free of links, `.` and `..`. A file may have no such path that can be opened.
    pub is_canonical: bool,
    pub identity: Identity,
    pub role: Role,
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
    entries: SlotMap<FileKey, Entry>,
    by_spelling: HashMap<Spelling, FileKey>,
    /// In order, so that a folder's files lie together.
    by_path: BTreeMap<Box<[u8]>, FileKey>,
    by_id: HashMap<FileId, SmallVec<[FileKey; 2]>>,
    /// By folder, then by folded name.
    planned: HashMap<FileId, HashMap<Vec<u8>, FileKey>>,
    /// Those whose paths are not canonical, and so may lie in any folder and lead through any link.
    indirect: HashSet<FileKey>,
    /// Those that have a failure and no operation, and so will post no notice when it is cleared.
    only_failed: HashSet<FileKey>,
    notices: Arc<Notices>,
}

impl FileTable {
    pub fn is_caught_up(&self) -> bool {
        self.notices.is_empty() && self.only_failed.is_empty()
    }

    /// Forgets the files whose work has ended, unless they have `failed`. The other calls answer
    /// as of this one.
    pub fn catch_up(&mut self, backend: &dyn Backend, failed: &HashSet<Resource>) {
        let mut notices = self.notices.take();
        notices.extend(self.only_failed.drain().map(|key| (key, Notice::Idle)));
        for (key, notice) in notices {
            let Some(entry) = self.entries.get(key) else { continue };
            if entry.file.is_idle() {
                if !failed.contains(&key.resource()) {
                    self.remove(key);
                    continue;
                }
                self.only_failed.insert(key);
            }
            if notice == Notice::Written {
                self.forget_spellings_of(key);
            }
            if notice != Notice::Idle
                && let Ok((id, _)) = backend.identify(&self.entries[key].path, true)
            {
                self.unlist_identity(key);
                self.entries[key].identity = Identity::Existing(id);
                self.list_identity(key);
            }
        }
        // No file is left that could post a notice under a key of the old map.
        if self.entries.is_empty() && self.entries.capacity() > KEPT_FILES {
            *self = Self::default();
        }
    }

    /// Where the pending writes with this spelling went. `None` too if it is not
    /// [caught up](Self::catch_up).
    #[inline]
    pub fn by_spelling(&self, spelling: &Path) -> Option<FileKey> {
        if !self.notices.is_empty() {
            return None;
        }
        self.by_spelling.get(bytes_of(spelling)).copied()
    }

    /// Notes the spelling of a write, until a write to that file is complete.
    pub fn remember(&mut self, spelling: &Path, file: &FileRef) {
        let key = file.key().expect(IS_FROM_TABLE);
        let spelling = bytes_of(spelling);
        let known = &mut self.entries[key].spellings;
        if !known.iter().any(|known| **known == *spelling) {
            if known.len() == MAX_SPELLINGS {
                return;
            }
            known.push(spelling.into());
        }
        self.by_spelling.insert(spelling.into(), key);
    }

    /// For when a link or a folder has moved, since any spelling may have led through it.
    pub fn forget_spellings(&mut self) {
        // `clear` would cost the table's whole capacity every time.
        self.by_spelling = HashMap::default();
    }

    pub fn at(&self, path: &Path) -> Option<FileKey> {
        self.by_path.get(bytes_of(path)).copied()
    }

    /// The files in `folder`, at any depth.
    pub fn within(&self, folder: &Path) -> impl Iterator<Item = FileKey> {
        let prefix = folder.join("");
        let from = (Bound::Included(bytes_of(&prefix)), Bound::Unbounded);
        (self.by_path.range::<[u8], _>(from))
            .take_while(move |(path, _)| path.starts_with(bytes_of(&prefix)))
            .map(|(_, &key)| key)
    }

    pub fn directly_in(&self, folder: &Path) -> impl Iterator<Item = FileKey> {
        self.within(folder).filter(move |&file| self.entries[file].path.parent() == Some(folder))
    }

    /// Whether any file that is listed is on the disk. The folders that a call holds are not counted.
    pub fn has_existing(&self) -> bool {
        self.by_id.values().flatten().any(|&key| self.entries[key].file.role() != Role::Folder)
    }

    pub fn with_id(&self, id: FileId) -> impl Iterator<Item = FileKey> {
        self.by_id.get(&id).into_iter().flatten().copied()
    }

    pub fn indirect(&self) -> impl Iterator<Item = FileKey> {
        self.indirect.iter().copied()
    }

    /// Whether a pending write shows that `folder` is spelled without links, `.` or `..`.
    pub fn knows_as_canonical(&self, folder: &Path) -> bool {
        let is_proof =
            |file| !self.entries[file].spellings.is_empty() && !self.indirect.contains(&file);
        self.within(folder).next().is_some_and(is_proof)
    }

    /// The planned files in a folder whose names fold to `folded_name`, or without one, all.
    pub fn planned_in(&self, folder: FileId, folded_name: Option<&[u8]>) -> Vec<FileKey> {
        match (self.planned.get(&folder), folded_name) {
            (None, _) => Vec::new(),
            (Some(files), None) => files.values().copied().collect(),
            (Some(files), Some(name)) => files.get(name).copied().into_iter().collect(),
        }
    }

    /// The *aliases* of `place`, whose work must end before any can begin there: those that may be the same
    /// file under another name, and one that had this name before.
    pub fn aliases(&self, place: &Place) -> Vec<FileKey> {
        let own = self.at(&place.path);
        let is_current =
            |entry: &Entry| entry.identity == place.identity && entry.file.role() == place.role;
        if own.is_some_and(|own| is_current(&self.entries[own])) {
            return Vec::new();
        }
        let twins = match &place.identity {
            Identity::Existing(id) => self.by_id.get(id),
            Identity::Planned { .. } => None,
        };
        twins.into_iter().flatten().copied().chain(own).collect()
    }

    /// The file at `place`, which is listed for as long as the result or a clone of it lives.
    pub fn insert(&mut self, Place { path, is_canonical, identity, role }: Place) -> FileRef {
        if let Some(key) = self.at(&path) {
            return self.file(key);
        }
        let is_planned = matches!(identity, Identity::Planned { .. });
        let mut file = None;
        let key = self.entries.insert_with_key(|key| {
            let file =
                file.insert(FileRef::watched(key, path.clone(), role, is_planned, &self.notices));
            Entry { file: file.downgrade(), path, identity, spellings: SmallVec::new() }
        });
        self.by_path.insert(bytes_of(&self.entries[key].path).into(), key);
        self.list_identity(key);
        if !is_canonical {
            self.indirect.insert(key);
        }
        file.expect("it was made with its entry")
    }

    pub fn file(&mut self, key: FileKey) -> FileRef {
        let Entry { file, path, identity, .. } = &self.entries[key];
        if let Some(file) = file.upgrade() {
            return file;
        }
        let is_planned = matches!(identity, Identity::Planned { .. });
        let file = FileRef::watched(key, path.clone(), file.role(), is_planned, &self.notices);
        self.entries[key].file = file.downgrade();
        file
    }

    fn remove(&mut self, key: FileKey) {
        self.forget_spellings_of(key);
        self.unlist_identity(key);
        self.by_path.remove(bytes_of(&self.entries[key].path));
        self.indirect.remove(&key);
        self.entries.remove(key);
    }

    fn forget_spellings_of(&mut self, key: FileKey) {
        for spelling in mem::take(&mut self.entries[key].spellings) {
            if self.by_spelling.get(&*spelling) == Some(&key) {
                self.by_spelling.remove(&*spelling);
            }
        }
    }

    fn list_identity(&mut self, key: FileKey) {
        match self.entries[key].identity.clone() {
            Identity::Existing(id) => self.by_id.entry(id).or_default().push(key),
            Identity::Planned { folder, folded_name } => {
                self.planned.entry(folder).or_default().insert(folded_name, key);
            }
        }
    }

    fn unlist_identity(&mut self, key: FileKey) {
        match &self.entries[key].identity {
            Identity::Existing(id) => {
                let twins = self.by_id.get_mut(id).expect("an entry's id is listed");
                twins.retain(|twin| *twin != key);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fs::Os;

    fn insert(table: &mut FileTable, number: usize) -> FileRef {
        let identity = Identity::Existing(FileId::new(0, number as u128));
        table.insert(Place {
            path: number.to_string().into(),
            is_canonical: true,
            identity,
            role: Role::Content,
        })
    }

    #[test]
    fn resources_are_used_again_and_a_burst_leaves_no_room_behind() {
        let mut table = FileTable::default();
        let mut files: Vec<_> = (0..2 * KEPT_FILES).map(|at| insert(&mut table, at)).collect();
        assert!(files.iter().zip(0..).all(|(file, id)| file.resource() == Resource::new(id)));

        drop(files.swap_remove(7));
        table.catch_up(&Os, &HashSet::default());
        assert_eq!(insert(&mut table, usize::MAX).resource(), Resource::new(7));

        drop(files);
        table.catch_up(&Os, &HashSet::default());
        assert_eq!(table.entries.capacity(), 0);
        assert_eq!(table.by_id.capacity(), 0);
    }
}
