package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A folderReply is one page of a folder's entries, of which the folders come first.
type folderReply struct {
	gateway.Listing
	Total int `json:"total"`
	paging
}

// An entry is what a folder or a document is sorted by.
type entry struct {
	key    string
	size   int64
	date   time.Time
	folder bool
	index  int // among its kind
}

var entryOrders = map[gateway.Sort]func(a, b *entry) int{
	gateway.SortName: func(_, _ *entry) int { return 0 },
	gateway.SortDate: func(a, b *entry) int { return b.date.Compare(a.date) },
	gateway.SortSize: func(a, b *entry) int { return cmp.Compare(b.size, a.size) },
}

func (s *service) listDirectory(w *reply, r *request) error {
	name, match, page := r.getOptional("name"), foldCase(r.getOptional("match")), r.parsePaging(100)
	options := gateway.ListOptions{Trash: r.parseBool("trash", false), Recursive: r.parseBool("recursive", false)}
	onlyUnread := r.parseBool("unread", false)
	order := entryOrders[cmp.Or(gateway.Sort(r.getOptional("sort")), gateway.SortName)]
	if order == nil {
		r.reject("sort is %.40q, not name, date or size", r.values.Get("sort"))
	}
	if r.err != nil {
		return r.err
	}
	all, err := s.collection.ListFolder(r.Context(), name, options)
	if err != nil {
		return err
	}
	var entries []*entry
	add := func(name string, e entry) {
		if name = foldCase(strings.TrimPrefix(name, all.Folder.Name+"/")); strings.Contains(name, match) {
			e.key = makeNaturalSortKey(name)
			entries = append(entries, &e)
		}
	}
	for i, f := range all.Folders {
		add(f.Name, entry{size: f.Size, date: f.Date, folder: true, index: i})
	}
	folders := len(entries)
	for i, d := range all.Documents {
		if !onlyUnread || d.Unread != "" {
			add(d.Name, entry{size: d.Size, date: d.Date, index: i})
		}
	}
	for _, kind := range [][]*entry{entries[:folders], entries[folders:]} {
		slices.SortFunc(kind, func(a, b *entry) int { return cmp.Or(order(a, b), strings.Compare(a.key, b.key), a.index-b.index) })
	}

	out := folderReply{gateway.Listing{Folder: all.Folder, Folders: []gateway.Folder{}, Documents: []gateway.Document{}}, len(entries), page}
	for _, e := range selectPage(entries, page) {
		if e.folder {
			out.Folders = append(out.Folders, all.Folders[e.index])
		} else {
			out.Documents = append(out.Documents, all.Documents[e.index])
		}
	}
	return w.sendJSON(http.StatusOK, out)
}

func foldCase(text string) string { return strings.ToLower(norm.NFD.String(text)) }

// makeNaturalSortKey puts its length before each number, so that scan2 sorts before scan10.
func makeNaturalSortKey(name string) string {
	key := make([]byte, 0, len(name)+8)
	for name != "" {
		rest := strings.TrimLeft(name, "0123456789")
		if number := strings.TrimLeft(name[:len(name)-len(rest)], "0"); len(rest) < len(name) {
			key, name = append(append(key, '0', byte(min(len(number), 255))), number...), rest
		} else {
			key, name = append(key, name[0]), name[1:]
		}
	}
	return string(key)
}
