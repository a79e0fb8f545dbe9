@echo off
rem Installs what Skoufas needs and serves the library. Arguments go to `skoufas serve`.
setlocal
set "needs="
if defined SKOUFAS_DATABASE_URL set "needs=postgresql"
call "%~dp0environment.cmd" %needs%
if errorlevel 1 exit /b 1
"%python%" -m skoufas_web serve %*
exit /b %errorlevel%
