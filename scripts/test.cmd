@echo off
rem Installs what the tests need and runs them. Arguments go to pytest.
setlocal
call "%~dp0environment.cmd" test
if errorlevel 1 exit /b 1
cd /d "%root%"
set "PYTHONUTF8=1"
"%python%" -m pytest --numprocesses auto %*
exit /b %errorlevel%
