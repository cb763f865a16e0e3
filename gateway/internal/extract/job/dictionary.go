package job

// dictionaryRatio is how many bytes of a new dictionary count as one unpacked, so
// that a flood of tiny streams that each ask for a large one runs out too.
const dictionaryRatio = 1 << 10

// A Dictionary is one decompressor's share of Limits.Dictionary.
type Dictionary struct {
	j    *Job
	size int64
}

// NewDictionary returns an empty share, which must be released.
func (j *Job) NewDictionary() *Dictionary { return &Dictionary{j: j} }

// Room returns the size of the largest dictionary that may take this one's place.
func (d *Dictionary) Room() int64 { return int64(d.j.Limits.Dictionary) - d.j.dictionaries + d.size }

// Renew reports whether a dictionary of that size may take this one's place. If it
// is too large, it warns.
func (d *Dictionary) Renew(size int64) bool {
	if size > d.Room() {
		_ = d.Refuse()
		return false
	}
	d.j.dictionaries += size - d.size
	d.size = size
	return d.j.Spend(int(size / dictionaryRatio))
}

// Refuse warns that a stream asks for more than there is room for, and returns ErrStopped.
func (d *Dictionary) Refuse() error {
	d.j.Warn("compressed data that needs more than the limit of " + sizeString(d.j.Limits.Dictionary) + " of memory was not read")
	return ErrStopped
}

// Release gives the share back.
func (d *Dictionary) Release() {
	d.j.dictionaries -= d.size
	d.size = 0
}
