# make
# make WORDS=d=use_ssl
# make WORDS="os=windows arch=amd64" CC=x86_64-w64-mingw32-gcc PROGRAM=build/hello.exe

PROGRAM = build/hello
WORDS =

ifneq ($(MAKECMDGOALS),clean)
include build/selection.mk
endif

OBJECTS = $(CONDBUILD_SOURCES:%.c=build/%.o)

$(PROGRAM): $(OBJECTS) build/selection.mk
	$(CC) $(LDFLAGS) $(OBJECTS) $(LDLIBS) -o $@

build/%.o: %.c build/selection.mk
	@mkdir -p $(@D)
	$(CC) $(CONDBUILD_DEFINES) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

-include $(OBJECTS:.o=.d)

# Asked on every run, but replaced only when the answer differs: only then does anything rebuild.
build/selection.mk: FORCE
	@mkdir -p $(@D)
	@condbuild list src $(WORDS) --format make > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

clean:
	rm -rf build

FORCE:
.PHONY: clean
