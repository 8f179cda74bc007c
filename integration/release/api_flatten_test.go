package release

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"go/constant"
	"go/format"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// flattenAPI returns the public API of the module in dir as the source of one
// package, in which sip.Config is Sip_Config.
//
// apidiff accepts a type that moves and leaves an alias behind only if both are in
// the same package. With the whole module in one package it accepts any such move,
// and still compares the fields and methods of the type that has moved.
func flattenAPI(t *testing.T, dir string) string {
	t.Helper()
	f := loadModule(t, dir)
	for _, pkg := range f.public {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				f.objects = append(f.objects, object)
				f.noteGenericAlias(object)
				f.noteUnexportedMethods(object)
			}
		}
	}
	for i := 0; i < len(f.objects); i++ { // Each declaration may add the types that it refers to.
		f.declare(f.objects[i])
	}
	header := "package api\n\n"
	for _, path := range slices.Sorted(maps.Keys(f.imports)) {
		header += fmt.Sprintf("import %s %q\n", identifier(path), path)
	}
	source, err := format.Source([]byte(header + f.body.String()))
	check(t, err)
	return string(source)
}

// flatPackage collects the declarations of a module's API.
type flatPackage struct {
	module   string
	public   []*types.Package
	packages map[string]*types.Package // These are the module's own that a declaration has named.
	imports  map[string]bool
	objects  []types.Object
	sealing  map[string]bool // A type needs these unexported methods to implement a public interface.
	// genericAliases holds the public alias of each internal generic type that has one.
	genericAliases map[types.Object]types.Object
	aliases        int
	body           strings.Builder
}

// loadModule reads the types of the packages that another module can import.
func loadModule(t *testing.T, dir string) *flatPackage {
	t.Helper()
	f := &flatPackage{packages: map[string]*types.Package{}, imports: map[string]bool{}, sealing: map[string]bool{}, genericAliases: map[types.Object]types.Object{}}
	list := exec.Command("go", "list", "-buildvcs=false", "-export", "-deps", "-json=ImportPath,Name,Export,GoFiles,DepOnly,Module", "./...")
	list.Dir = dir
	exports, public := map[string]string{}, []string{}
	for decoder := json.NewDecoder(bytes.NewReader(output(t, list))); decoder.More(); {
		var p struct {
			ImportPath, Name, Export string
			GoFiles                  []string
			DepOnly                  bool
			Module                   struct{ Path string }
		}
		check(t, decoder.Decode(&p))
		exports[p.ImportPath] = p.Export
		if !p.DepOnly && p.Name != "main" && len(p.GoFiles) > 0 && !strings.Contains(p.ImportPath+"/", "/internal/") {
			f.module, public = p.Module.Path, append(public, p.ImportPath)
		}
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range slices.Sorted(slices.Values(public)) {
		pkg, err := loader.Import(path)
		check(t, err)
		f.public = append(f.public, pkg)
	}
	return f
}

func identifier(path string) string {
	return strings.NewReplacer("/", "_", ".", "_", "-", "_").Replace(path)
}

// nameOf returns an object's flat name, and has the object declared. The name is
// exported only if another module can use the object.
func (f *flatPackage) nameOf(object types.Object) string {
	isListed := func(listed types.Object) bool { return listed == object || f.genericAliases[listed] == object }
	if !slices.ContainsFunc(f.objects, isListed) {
		f.objects = append(f.objects, object)
	}
	object = cmp.Or(f.genericAliases[object], object)
	name := strings.TrimPrefix(identifier(strings.TrimPrefix(object.Pkg().Path(), f.module))+"_"+object.Name(), "_")
	if object.Exported() && slices.Contains(f.public, object.Pkg()) {
		return strings.ToUpper(name[:1]) + name[1:]
	}
	return "_" + name
}

var ownName = regexp.MustCompile(`«([^»]+)»\.(\w+)`)

// text writes a type with flat names.
func (f *flatPackage) text(t types.Type) string {
	marked := types.TypeString(t, func(pkg *types.Package) string {
		if !strings.HasPrefix(pkg.Path()+"/", f.module+"/") {
			f.imports[pkg.Path()] = true
			return identifier(pkg.Path())
		}
		f.packages[pkg.Path()] = pkg
		return "«" + pkg.Path() + "»"
	})
	marked = strings.ReplaceAll(marked, "#rv", "result") // The compiler gives such names to unnamed results.
	return ownName.ReplaceAllStringFunc(marked, func(name string) string {
		parts := ownName.FindStringSubmatch(name)
		return f.nameOf(f.packages[parts[1]].Scope().Lookup(parts[2]))
	})
}

func (f *flatPackage) signature(function *types.Func) string {
	return strings.TrimPrefix(f.text(function.Type()), "func")
}

func (f *flatPackage) line(format string, args ...any) { fmt.Fprintf(&f.body, format+"\n", args...) }

func (f *flatPackage) noteUnexportedMethods(object types.Object) {
	if methods, ok := object.Type().Underlying().(*types.Interface); ok {
		for method := range methods.Methods() {
			f.sealing[method.Id()] = true
		}
	}
}

// noteGenericAlias lets an internal generic type take the name of its public alias,
// because apidiff reports a generic type that has become an alias as changed.
func (f *flatPackage) noteGenericAlias(object types.Object) {
	alias, isAlias := object.Type().(*types.Alias)
	target, isNamed := types.Unalias(object.Type()).(*types.Named)
	if !isAlias || !isNamed || alias.Obj() != object || alias.TypeParams().Len() == 0 {
		return
	}
	internal := strings.HasPrefix(target.Obj().Pkg().Path(), f.module+"/") && !slices.Contains(f.public, target.Obj().Pkg())
	passedOn := slices.EqualFunc(slices.Collect(alias.TypeParams().TypeParams()), slices.Collect(target.TypeArgs().Types()),
		func(parameter *types.TypeParam, argument types.Type) bool { return parameter == argument })
	if internal && passedOn && f.genericAliases[target.Obj()] == nil {
		f.genericAliases[target.Obj()] = object
		f.objects[slices.Index(f.objects, object)] = target.Obj()
	}
}

func (f *flatPackage) declare(object types.Object) {
	switch name := f.nameOf(object); object := object.(type) {
	case *types.Const:
		f.declareConstant(name, object)
	case *types.Var:
		f.line("var %s %s", name, f.text(object.Type()))
	case *types.Func:
		f.line("func %s%s { panic(0) }", name, f.signature(object))
	case *types.TypeName:
		f.declareType(object.Type())
		if token.IsExported(name) {
			f.declareJSONNames(name, object.Type())
		}
	}
}

func (f *flatPackage) declareConstant(name string, c *types.Const) {
	value := c.Val().ExactString()
	if c.Val().Kind() == constant.Float {
		value = "1.0 * " + value // The exact form is a fraction, which would otherwise divide integers.
	}
	if basic, ok := c.Type().(*types.Basic); !ok || basic.Info()&types.IsUntyped == 0 {
		name += " " + f.text(c.Type())
	}
	f.line("const %s = %s", name, value)
}

func (f *flatPackage) declareType(t types.Type) {
	switch t := t.(type) {
	case *types.Alias:
		f.line("type %s = %s", f.text(t), f.text(t.Rhs()))
	case *types.Named:
		if fields, ok := t.Underlying().(*types.Struct); ok {
			f.line("type %s struct {\n%s}", f.text(t), f.fields(fields))
		} else {
			f.line("type %s %s", f.text(t), f.text(t.Underlying()))
		}
		for _, method := range slices.SortedFunc(t.Methods(), func(a, b *types.Func) int { return strings.Compare(a.Name(), b.Name()) }) {
			if method.Exported() || f.sealing[method.Id()] {
				f.line("func (%s) %s%s { panic(0) }", f.text(method.Signature().Recv().Type()), method.Name(), f.signature(method))
			}
		}
	}
}

// fields writes what another module can observe of a struct: its exported fields,
// what its embedded fields promote, and whether it is comparable.
func (f *flatPackage) fields(s *types.Struct) (text string) {
	for field := range s.Fields() {
		if field.Exported() {
			text += field.Name() + " " + f.text(field.Type()) + "\n"
		}
		if field.Embedded() {
			// An embedded flat name would be an exported field that changes when the type moves.
			base, isPointer := strings.CutPrefix(f.text(field.Type()), "*")
			f.aliases++
			f.line("type embedded%d = %s", f.aliases, base)
			if isPointer {
				text += "*"
			}
			text += fmt.Sprintf("embedded%d\n", f.aliases)
		}
	}
	if !types.Comparable(s) {
		text += "_ func()\n"
	}
	return text
}

// declareJSONNames makes a constant of each field's name in JSON, since apidiff ignores tags.
func (f *flatPackage) declareJSONNames(name string, t types.Type) {
	s, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && i < s.NumFields(); i++ {
		if key, _, _ := strings.Cut(reflect.StructTag(s.Tag(i)).Get("json"), ","); key != "" && key != "-" {
			f.line("const %s_%s_JSON = %q", name, s.Field(i).Name(), key)
		}
	}
}

// output runs a command that must succeed.
func output(t *testing.T, cmd *exec.Cmd) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return out
}
