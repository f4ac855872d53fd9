//go:build unix

package main

const family = "Unix"
