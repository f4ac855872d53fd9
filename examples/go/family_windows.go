package main

const family = "Windows"
