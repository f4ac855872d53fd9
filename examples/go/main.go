package main

import (
	"os"
	"runtime"
)

func main() {
	trace("main")
	os.Stdout.WriteString("hello from " + family + " on " + runtime.GOARCH + "\n")
}
