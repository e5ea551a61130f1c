module github.com/mistara-dev/mistara

go 1.26
