module github.com/pccprio/pccprio

go 1.24

require (
	github.com/stretchr/testify v1.12.1
	go.yaml.in/yaml/v3 v3.0.5
	pgregory.net/rapid v1.3.0
)

require github.com/golang/geo v0.0.0-20260818125358-b200a1149890
