package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
)

// files holds contents by path. A path that ends with a slash is a folder.
type files map[string][]byte

// source returns a Go module as Fabric wants it, below src.
func source(dir string) (files, error) {
	all, tree := files{}, os.DirFS(dir)
	return all, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir():
			all[path.Join("src", name)+"/"] = nil
		default:
			all[path.Join("src", name)], err = fs.ReadFile(tree, name)
		}
		return err
	})
}

// archive returns a gzipped tar with no times or owners.
func (f files) archive() ([]byte, error) {
	var out bytes.Buffer
	zipped := gzip.NewWriter(&out)
	archive := tar.NewWriter(zipped)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		header := &tar.Header{Typeflag: tar.TypeReg, Name: name, Mode: 0o644, Size: int64(len(f[name]))}
		if name[len(name)-1] == '/' {
			header.Typeflag, header.Mode = tar.TypeDir, 0o755
		}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(f[name]); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), zipped.Close())
	return out.Bytes(), err
}
