"""Some VTKs, such as 9.2, cannot read appended data, even their own, if linked to expat 2.6 or later."""

import tempfile
import unittest

from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPolyDataWriter


def skip_unless_vtk_reads_its_own_files():
    sphere, writer, reader = vtkSphereSource(), vtkXMLPolyDataWriter(), vtkXMLPolyDataReader()
    with tempfile.NamedTemporaryFile() as file:
        sphere.SetThetaResolution(200)  # A file that fits one buffer escapes the fault.
        writer.SetInputConnection(sphere.GetOutputPort())
        writer.SetFileName(file.name)
        writer.EncodeAppendedDataOff()
        writer.SetCompressorTypeToNone()
        writer.Write()
        reader.SetFileName(file.name)
        reader.Update()
    if reader.GetOutput().GetNumberOfPoints() == 0:
        raise unittest.SkipTest("this VTK cannot read the files that it writes")
