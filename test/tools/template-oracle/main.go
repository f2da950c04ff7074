// The template oracle renders templates with Go's own text/template and sprig, for the differential tests.
// It reads a JSON list of cases on standard input and prints a JSON list of answers.
// With the argument "functions" it prints the names of all functions instead.
// With "yaml" it reads a JSON list of texts, and answers with the JSON that kubectl's YAML library makes of each.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"slices"
	"strings"
	"text/template"
	_ "time/tzdata"

	"github.com/Masterminds/sprig/v3"
	yaml2 "go.yaml.in/yaml/v2"
	"gonum.org/v1/gonum/stat/combin"
	"gopkg.in/yaml.v3"
	kubeyaml "sigs.k8s.io/yaml"
)

type file struct{ Name, Source string }

type testCase struct {
	Source     string
	Data       string // YAML, in which 1 is an int and 1.0 a float64
	MissingKey string
	Library    []file
	Files      map[string]string // what ReadFile sees
}

type answer struct {
	Output string `json:"output"`
	Error  string `json:"error,omitempty"`
}

func functions(c testCase) template.FuncMap {
	all := sprig.TxtFuncMap()
	all["Binomial"] = combin.Binomial
	all["IndexToCombination"] = combin.IndexToCombination
	all["GetSubnet24"] = func(i int) string {
		return fmt.Sprintf("%d.%d.%d.0/24", uint8(i>>16+1), uint8(i>>8), uint8(i))
	}
	all["GetIPAddress"] = func(list string, iteration, count int) string {
		if count <= 0 {
			return ""
		}
		return strings.Join(slices.Clip(strings.Split(list, " "))[iteration*count:][:count], " ")
	}
	all["ReadFile"] = func(path string) (string, error) {
		if text, ok := c.Files[path]; ok {
			return text, nil
		}
		return "", os.ErrNotExist
	}
	return all
}

func render(c testCase) (string, error) {
	var data any
	if err := yaml.Unmarshal([]byte(c.Data), &data); err != nil {
		log.Fatal(err)
	}
	root, err := template.New("").Option("missingkey=" + c.MissingKey).Funcs(functions(c)).Parse(c.Source)
	for _, f := range c.Library {
		if err == nil {
			_, err = root.New(f.Name).Parse(f.Source)
		}
	}
	if err != nil {
		return "", err
	}
	var output strings.Builder
	err = root.Execute(&output, data)
	return output.String(), err
}

// kubectl drops whatever follows the first node of a document. That counts as a refusal here.
func readYaml(text string) answer {
	var ignored any
	decoder := yaml2.NewDecoder(strings.NewReader(text))
	if decoder.Decode(&ignored) == nil && decoder.Decode(&ignored) != io.EOF {
		return answer{Error: "more follows the document"}
	}
	converted, err := kubeyaml.YAMLToJSON([]byte(text))
	if err != nil {
		return answer{Error: err.Error()}
	}
	return answer{Output: string(converted)}
}

func yamlAnswers() []answer {
	var texts []string
	if err := json.NewDecoder(os.Stdin).Decode(&texts); err != nil {
		log.Fatal(err)
	}
	answers := make([]answer, len(texts))
	for i, text := range texts {
		answers[i] = readYaml(text)
	}
	return answers
}

func results() any {
	if len(os.Args) > 1 && os.Args[1] == "yaml" {
		return yamlAnswers()
	}
	if len(os.Args) > 1 && os.Args[1] == "functions" {
		return slices.Sorted(maps.Keys(functions(testCase{})))
	}
	var cases []testCase
	if err := json.NewDecoder(os.Stdin).Decode(&cases); err != nil {
		log.Fatal(err)
	}
	answers := make([]answer, len(cases))
	for i, c := range cases {
		if output, err := render(c); err != nil {
			answers[i].Error = err.Error()
		} else {
			answers[i].Output = output
		}
	}
	return answers
}

func main() {
	if err := json.NewEncoder(os.Stdout).Encode(results()); err != nil {
		log.Fatal(err)
	}
}
