@echo off
rem Called by the other scripts, with the extras that they need. It makes .venv, and installs into it the versions
rem that requirements.lock names, again whenever that file or pyproject.toml has changed.
for %%f in ("%~dp0..") do set "root=%%~ff"
set "python=%root%\.venv\Scripts\python.exe"
if exist "%python%" goto install

set "recent=import sys; sys.exit(sys.version_info < (3, 11))"
set "found="
py -3 -c "%recent%" >nul 2>&1
if "%errorlevel%"=="0" set "found=py -3"
if defined found goto make
python -c "%recent%" >nul 2>&1
if "%errorlevel%"=="0" set "found=python"
if defined found goto make
echo Skoufas needs Python 3.11 or later. 1>&2
exit /b 1

:make
%found% -m venv "%root%\.venv"
if errorlevel 1 exit /b 1

:install
set "stamp=%root%\.venv\installed-%~1"
set "wanted=import sys, pathlib; root, stamp = map(pathlib.Path, sys.argv[1:]); wanted = (root / 'pyproject.toml').read_bytes() + (root / 'requirements.lock').read_bytes()"
"%python%" -c "%wanted%; sys.exit(not stamp.exists() or stamp.read_bytes() != wanted)" "%root%" "%stamp%"
if not errorlevel 1 exit /b 0
echo Installing what Skoufas needs into .venv ... 1>&2
set "extras="
if not "%~1"=="" set "extras=[%~1]"
"%python%" -m pip install --quiet --disable-pip-version-check --constraint "%root%\requirements.lock" --editable "%root%%extras%"
if errorlevel 1 exit /b 1
"%python%" -c "%wanted%; stamp.write_bytes(wanted)" "%root%" "%stamp%"
exit /b %errorlevel%
