"""Which package has a header or a library, and which of them no package can bring to another system."""

from __future__ import annotations

import os
import re
import shutil
from fnmatch import fnmatchcase
from glob import escape
from typing import NamedTuple

from ..binaries import systems
from ..binaries.binary import Format
from ..toolchains.diagnostics import Lack, Missing
from ..toolchains.programs import output

#: conda-forge's name, Debian's, the headers, and the names for `-l` and for pkg-config.
_PACKAGES = """
    bzip2           libbz2-dev            bzlib.h                 bz2,bzip2
    expat           libexpat1-dev         expat.h                 expat
    fftw            libfftw3-dev          fftw3.h                 fftw3,fftw3f
    fmt             libfmt-dev            fmt/*                   fmt
    freetype        libfreetype-dev       ft2build.h,freetype/*   freetype,freetype2
    glfw            libglfw3-dev          GLFW/*                  glfw,glfw3
    glib            libglib2.0-dev        glib*.h,glib/*,gio/*    glib-2.0,gobject-2.0,gio-*2.0,gthread-2.0
    gmp             libgmp-dev            gmp.h,gmpxx.h           gmp,gmpxx
    gsl             libgsl-dev            gsl/gsl_*               gsl,gslcblas
    jansson         libjansson-dev        jansson.h               jansson
    libarchive      libarchive-dev        archive.h               archive,libarchive
    libboost-devel  libboost-all-dev      boost/*                 boost_*
    libcurl         libcurl4-openssl-dev  curl/*                  curl,libcurl
    libevent        libevent-dev          event2/*                event,event_*,libevent*
    libffi          libffi-dev            ffi.h                   ffi,libffi
    libiconv        -                     iconv.h                 iconv
    libjpeg-turbo   libjpeg-dev           jpeglib.h               jpeg,libjpeg
    libogg          libogg-dev            ogg/*                   ogg
    libpng          libpng-dev            png.h                   png,png16,libpng*
    libsndfile      libsndfile1-dev       sndfile.h               sndfile
    libsodium       libsodium-dev         sodium.h                sodium,libsodium
    libsqlite       libsqlite3-dev        sqlite3.h               sqlite3
    libtiff         libtiff-dev           tiff.h,tiffio.h         tiff,libtiff-4
    libuv           libuv1-dev            uv.h                    uv,libuv
    libvorbis       libvorbis-dev         vorbis/*                vorbis*
    libxml2-devel   libxml2-dev           libxml/*                xml2,libxml-2.0
    lz4-c           liblz4-dev            lz4*.h                  lz4,liblz4
    ncurses         libncurses-dev        *curses.h,ncurses*/*    *curses,ncursesw,tinfo
    openssl         libssl-dev            openssl/*               ssl,crypto,openssl,libssl,libcrypto
    pcre2           libpcre2-dev          pcre2.h                 pcre2-*,libpcre2-*
    readline        libreadline-dev       readline/*              readline
    sdl2            libsdl2-dev           SDL2/*                  SDL2,sdl2
    xz              liblzma-dev           lzma.h                  lzma,liblzma
    yaml            libyaml-dev           yaml.h                  yaml,yaml-0.1
    zlib            zlib1g-dev            zlib.h,zconf.h          z,zlib
    zstd            libzstd-dev           zstd.h                  zstd,libzstd
"""
#: The same for libraries that serve Linux alone, with a name of our own in place of conda-forge's.
_FOR_LINUX = """
    acl             libacl1-dev           sys/acl.h               acl,libacl
    alsa            libasound2-dev        alsa/*                  asound,alsa
    cap             libcap-dev            sys/capability.h        cap,libcap
    systemd         libsystemd-dev        systemd/*               systemd,libsystemd
    udev            libudev-dev           libudev.h               udev,libudev
"""
_OF_C = r"(assert|ctype|errno|inttypes|limits|math|signal|std(int|io|lib)|string|time|wchar)\.h"
#: For the headers that come with a system, what to call that system.
_OF_SYSTEMS = {
    "Windows": r"(?i)(win(dows[x]?|sock2?|base|user|error|def|nt|reg|crypt|inet|http|ioctl|ternl)|ws2\w+"
    r"|mswsock|iphlpapi|shl(obj|wapi)|shellapi|comm(ctrl|dlg)|objbase|psapi|dbghelp|tlhelp32|mmsystem"
    r"|d3d\w+|dxgi\w*|dsound|tchar|conio|direct|io|process|crtdbg)\.h",
    "Linux": r"(linux|asm|asm-generic)/.*|sys/(epoll|eventfd|inotify|prctl|sendfile|signalfd|sysinfo|timerfd"
    r"|sysmacros|auxv|vfs)\.h|(mntent|features|byteswap|endian|malloc|error|argp|elf|link)\.h",
    "macOS": r"(mach|mach-o|libkern|dispatch|objc|Core[A-Z]\w+|Audio[A-Z]\w+|Cocoa|Carbon|AppKit|Foundation"
    r"|IOKit|Security|OpenGL|Metal|ApplicationServices)/.*|(TargetConditionals|Availability\w*)\.h",
    "Unix": r"(sys|netinet6?|net|arpa)/.*|(aio|alloca|dirent|dlfcn|err|execinfo|fnmatch|glob|grp|ifaddrs"
    r"|langinfo|libgen|mqueue|netdb|poll|pthread|pty|pwd|regex|sched|semaphore|spawn|strings|sysexits|syslog"
    r"|termios|ucontext|unistd|utmpx?|wordexp)\.h",
}
_UNIX_LIBRARIES = ("util", "resolv", "nsl", "anl", "rt", "dl", "pthread", "m")


class Package(NamedTuple):
    #: Its key under `[libraries]`.
    name: str
    debian: str | None = None
    #: Whether conda-forge has it under that name.
    is_in_conda: bool = False
    is_for_linux_only: bool = False


def package_of(missing: Missing) -> Package | None:
    """One of the libraries that many projects use."""
    for table in (_PACKAGES, _FOR_LINUX):
        for name, debian, headers, others in map(str.split, table.strip().splitlines()):
            patterns = headers if missing.kind is Lack.HEADER else others
            if any(fnmatchcase(missing.name, pattern) for pattern in patterns.split(",")):
                return Package(name, debian.strip("-") or None, table is _PACKAGES, table is _FOR_LINUX)
    return None


def is_in_conda(name: str) -> bool:
    """Whether that is conda-forge's name for one of those libraries."""
    return any(line.split()[0] == name.lower() for line in _PACKAGES.strip().splitlines())


def installed_package_of(missing: Missing) -> Package | None:
    """The Debian package from which this machine's own build gets it."""
    name = escape(missing.name)
    patterns = {
        Lack.HEADER: [f"/usr/include/{name}", f"/usr/include/*-linux-*/{name}"],
        Lack.LIBRARY: [f"/usr/lib/*lib{name}.so", f"/usr/lib/*/lib{name}.a"],
        Lack.PACKAGE: [f"/usr/*/pkgconfig/{name}.pc"],
    }[missing.kind]
    if not shutil.which("dpkg-query"):
        return None
    for pattern in patterns:
        if owner := re.match(r"([a-z\d+.-]+-dev)[:,]", output(("dpkg-query", "--search", pattern))):
            return Package(re.sub(r"^lib|-dev$", "", owner[1]).replace(".", "-"), owner[1])
    return None


def guessed_package_of(missing: Missing) -> Package:
    start = missing.name.split("/")[0]
    return Package(re.sub(r"[^\w-]", "-", os.path.splitext(start)[0].lower(), flags=re.ASCII))


def is_of_c_library(missing: Missing) -> bool:
    return missing.kind is Lack.HEADER and bool(re.fullmatch(_OF_C, missing.name))


def system_of(missing: Missing) -> str | None:
    """The system that a header or a library is a part of, such as "Windows"."""
    if missing.kind is Lack.HEADER:
        return next(
            (name for name, headers in _OF_SYSTEMS.items() if re.fullmatch(headers, missing.name)), None
        )
    if missing.kind is Lack.LIBRARY and missing.name in _UNIX_LIBRARIES:
        return "Unix"
    dll = f"{missing.name}.dll"
    is_of_windows = systems.is_core(dll, Format.PE) or systems.is_usual(dll, Format.PE, ())
    return "Windows" if missing.kind is Lack.LIBRARY and is_of_windows else None
