// The shapes of openapi.yaml that the page reads.

export interface Failure { code: string; message: string; peer?: string; document?: string; outOfStep?: boolean }

export interface Query {
  q: string; typos: string; any: boolean; sort: string; offset: number;
  // The rest limit what the search may reveal. restrictQuery only ever tightens them.
  /** The store is to see nothing of it, unless snippets is set. */
  private?: boolean;
  /** If it is private, it may read documents. */
  snippets?: boolean;
  /** The user allowed that for this query alone, whatever the Snippets checkbox says. */
  mayRead?: boolean;
  /** The user asked for a token search. */
  token?: boolean;
  /** It came from a link, and so reveals nothing to a peer or the store. */
  linked?: boolean;
}

export interface FolderView { name: string; trash: boolean; match: string; sort: string; offset: number }
export interface Place { view: string; query?: Query; folder?: FolderView; doc?: string }
/** A document or, with a final slash, a folder that is to be changed, with the revision that the user saw. */
export interface Item { name: string; revision: string; documents: number; tags?: string[] }
/** How a document is shown: the words to mark, who learns that it is read, and what to call after a change. */
export interface Reading { words?: string[]; caution?: string; refresh?: () => unknown }

export interface Completion { word: string; query: string }
export interface Count { value: string; documents: number; query: string }
export interface Facets { folders: Count[]; types: Count[]; tags: Count[]; years: Count[]; filters: { text: string; without: string }[] }
export interface Term { typed: string; matched: string[]; corrected?: boolean; excluded?: boolean; ignored?: boolean; suggestions?: string[] }
export interface Hit { name: string; snippet: string; marks?: { start: number; end: number }[]; size: number; date: string; tags?: string[] }
export interface Verdict {
  head: number; searchedBy: string; verifiedBy: string; independent: boolean; caveat?: string; receipt?: string;
  private: boolean; rounds?: number; incompleteDocuments: number; documentsRead: number; peersSaw: string; storeSaw: string;
}
export interface Results {
  total: number; offset: number; limit: number; verified: boolean;
  terms: Term[]; hits: Hit[]; notes?: string[]; verdict: Verdict; proof: Proof; facets: Facets;
}

export interface Token { word: string; token: string; group: number }
export interface ProofNode {
  token: number; version: number; parent: number; first: number; last: number;
  kind: "branch" | "leaf" | "pruned"; entries: number; matched: number; deleted: number;
}
export interface Call { peer: string; function: string; sentBytes: number; receivedBytes: number; sample?: string }
export interface Proof {
  documents: number; trapdoorBytes: number; answerBytes: number; cells: number; results: number; deleted: number;
  requiredGroups: number; scansCatalog: boolean; matchedName: boolean;
  tokens: Token[]; nodes: ProofNode[]; calls: Call[];
}

export interface Doc {
  name: string; size: number; added: string; date: string; versions: number; digest: string; revision: string;
  tags?: string[]; trashed?: string; title?: string; unread?: string; followed?: boolean;
}
export interface Version { number: number; size: number; added: string; digest: string }
export interface Details { document: Doc; versions: Version[] }
export interface Folder { name: string; documents: number; size: number; date: string; revision: string }
export interface Listing { total: number; offset: number; limit: number; folder: Folder; folders: Folder[]; documents: Doc[] }
export interface Change { total: number; names: string[]; warnings?: string[]; revisions?: string[] }
export interface Excerpt { text: string; size: number; truncated: boolean }
export interface Report { name: string; outcome: "added" | "replaced" | "repaired" | "unchanged"; warning?: string }
export type UploadResult = Report | { name: string; outcome: "failed"; error: Failure; existing?: Doc };

export interface Status {
  name: string; documents: number; bytes: number; identity: string; role: string; ledger: string; maxUpload: number;
  head: number; keepsVersions: boolean; readOnly?: string; private: boolean;
}
export interface Update { head: number; kind: string; time: string; added: number; removed: number; by: string; transaction: string }
export interface Receipt { head: number; time: string; results: number; by: string; transaction: string }
export interface RoleChange { head: number; time: string; member: string; role: string; by: string; transaction: string }
export interface Log {
  updates: Update[]; receipts: Receipt[]; roles: RoleChange[];
  documents: Record<number, string[]>; moves?: Record<number, { from: string; to: string }[]>; changed?: Record<number, number>;
}
