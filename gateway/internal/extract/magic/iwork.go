package magic

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// IWork is the archive.ZipReader that names a file of Pages, Numbers or Keynote.
func IWork(j *job.Job, z *archive.Zip) bool {
	is := z.Has("index/document.iwa") || z.Has("index.zip") && z.Has("metadata/properties.plist") || z.Has(".iwph") || z.Has(".iwpv2")
	if is {
		j.Warn("iWork file (Pages, Numbers or Keynote), which is not read")
	}
	return is
}
