// Package docs holds the manual, which the demo indexes when it is given no folder.
package docs

import "embed"

// Pages are the manual's pages.
//
//go:embed *.md
var Pages embed.FS
