package gateway

import "context"

// AddPaths is Add for files and folders on disk. A document's name is its path as
// given, with slashes, and with no root and no leading "..".
//
// Within a folder it skips symbolic links, anything but regular files, and the
// collection's own home, store and ledger.
//
// Like Sync, it leaves out version control, what .verifuzzyignore files list, and what
// a followed folder excludes, and reports them as Excluded. If one of paths is such a
// file, it fails with ErrInvalid, unless a negated pattern of AddOptions.Exclude names it.
// One that AddOptions.Exclude itself matches, or whose parent it matches, is Skipped.
func (c *Collection) AddPaths(ctx context.Context, paths ...string) ([]Report, error) {
	return c.AddPathsWith(ctx, AddOptions{}, paths...)
}

// AddOptions change what AddPathsWith does.
type AddOptions struct {
	Exclude []string // patterns in gitignore's syntax, relative to each named folder and to the working directory
	DryRun  bool     // change nothing; the reports then lack warnings about a file's text
}

// AddPathsWith is AddPaths with options.
func (c *Collection) AddPathsWith(ctx context.Context, options AddOptions, paths ...string) ([]Report, error) {
	sources, err := c.syncer.ListSources(ctx, paths, options.Exclude)
	if err != nil {
		return nil, public(err)
	} else if options.DryRun {
		return toReports(c.editor.PreviewAdd(ctx, sources))
	}
	return toReports(c.editor.Add(ctx, sources))
}
