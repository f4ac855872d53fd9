module main

const system = 'JavaScript'
