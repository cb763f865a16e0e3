package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"time"
)

//go:embed openapi.yaml page/*.html page/*.css page/*.js page/*.svg
var assets embed.FS

// assetRoutes returns a route for the API's description, and for each of the page's files.
func assetRoutes() []route {
	routes := []route{assetRoute("/openapi.yaml", "openapi.yaml")}
	files, _ := fs.Glob(assets, "page/*") // the pattern is well formed
	for _, file := range files {
		if file == "page/index.html" {
			routes = append(routes, assetRoute("/", file))
		} else {
			routes = append(routes, assetRoute("/"+file, file))
		}
	}
	return routes
}

func assetRoute(at, file string) route {
	content, _ := assets.ReadFile(file) // it is built in
	tag := fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))
	// The system's own table of types is often wrong about scripts on Windows.
	kind := map[string]string{
		".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
		".svg": "image/svg+xml", ".yaml": "text/plain; charset=utf-8",
	}[path.Ext(file)]
	return route{method: http.MethodGet, path: at, public: true, handle: func(w *reply, r *request) error {
		if at == "/" {
			w.Header().Set("Content-Security-Policy", pagePolicy)
		}
		w.Header().Set("Content-Type", kind)
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", tag)
		http.ServeContent(w, r.Request, "", time.Time{}, bytes.NewReader(content))
		return nil
	}}
}
