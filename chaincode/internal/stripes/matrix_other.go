//go:build !amd64 || purego

package stripes

var fastest = byBuckets
