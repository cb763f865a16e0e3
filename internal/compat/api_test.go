package compat

import (
	"bytes"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/verifuzzy/verifuzzy/"

// hidden stands for a type that a program cannot name, and that may be renamed.
const hidden = "<hidden>"

func TestGoAPIIsCompatible(t *testing.T) {
	var offer Offer
	for _, pkg := range publicPackages(t) {
		offer.Add("%s package %s", shortPath(pkg), pkg.Name())
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				offer.addObject(shortPath(pkg)+"."+name, object)
			}
		}
	}
	offer.Check(t, "go-api")
}

func isPublic(path string) bool {
	return !strings.Contains(path+"/", "/internal/") && !strings.HasPrefix(path, module+"chaincode")
}

func shortPath(pkg *types.Package) string { return strings.TrimPrefix(pkg.Path(), module) }

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Dir, cmd.Stderr = root, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

// publicPackages returns the packages whose names are promised, as the compiler exports them.
func publicPackages(t *testing.T) (packages []*types.Package) {
	paths := goList(t, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")
	paths = slices.DeleteFunc(paths, func(path string) bool { return !isPublic(path) })
	exports := map[string]string{}
	for _, line := range goList(t, append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...) {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range paths {
		pkg, err := compiled.Import(path)
		check(t, err)
		packages = append(packages, pkg)
		// Go's test cache does not see what "go list" reads, but does see this.
		check(t, filepath.WalkDir(filepath.Join(root, shortPath(pkg)), func(_ string, _ fs.DirEntry, err error) error { return err }))
	}
	return packages
}

func (o *Offer) addObject(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		o.Add("%s const %s = %s", name, spell(object.Type()), object.Val().ExactString())
	case *types.Var:
		o.Add("%s var %s", name, spell(object.Type()))
	case *types.Func:
		o.Add("%s %s", name, spell(object.Type()))
	case *types.TypeName:
		o.addType(name, object.Type())
	}
}

func (o *Offer) addType(name string, t types.Type) {
	if types.Comparable(t) {
		o.Add("%s is comparable", name)
	}
	switch under := t.Underlying().(type) {
	case *types.Interface:
		// One line has all the methods, since one more breaks every implementation.
		o.Add("%s type %s", name, spell(under))
		return
	case *types.Struct:
		o.Add("%s type struct", name)
		for i := range under.NumFields() {
			if field := under.Field(i); field.Exported() {
				o.addField(name+"."+field.Name(), field, reflect.StructTag(under.Tag(i)))
			}
		}
	default:
		if spelt := spell(under); strings.Contains(spelt, hidden) {
			o.Add("%s type %s", name, hidden)
		} else {
			o.Add("%s type %s", name, spelt)
		}
	}
	for receiver, t := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				o.Add("%s.%s %s method%s", name, method.Obj().Name(), receiver, signature(method.Type().(*types.Signature)))
			}
		}
	}
}

func (o *Offer) addField(name string, field *types.Var, tag reflect.StructTag) {
	o.Add("%s field %s", name, spell(field.Type()))
	if field.Embedded() {
		o.Add("%s is embedded", name)
	}
	if key, options, _ := strings.Cut(tag.Get("json"), ","); key != "" && key != "-" {
		o.Add("%s is %q in JSON", name, key)
		if !strings.Contains(options, "omit") {
			o.Add("%s is never omitted from JSON", name)
		}
	}
}

// spell writes a type without what may change freely: the names of parameters,
// the choice between aliases, and hidden types.
func spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name()
	case *types.Pointer:
		return "*" + spell(t.Elem())
	case *types.Slice:
		return "[]" + spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), spell(t.Elem()))
	case *types.Map:
		return "map[" + spell(t.Key()) + "]" + spell(t.Elem())
	case *types.Signature:
		return "func" + signature(t)
	case *types.Interface:
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+signature(method.Signature()))
		}
		slices.Sort(methods)
		return "interface{" + strings.Join(methods, "; ") + "}"
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && (!t.Obj().Exported() || !isPublic(pkg.Path())) {
			return hidden
		}
	}
	return types.TypeString(types.Unalias(t), shortPath)
}

func signature(s *types.Signature) string {
	list := func(tuple *types.Tuple) (spelt []string) {
		for v := range tuple.Variables() {
			spelt = append(spelt, spell(v.Type()))
		}
		return spelt
	}
	parameters, results := list(s.Params()), strings.Join(list(s.Results()), ", ")
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace("(" + strings.Join(parameters, ", ") + ") " + results)
}
