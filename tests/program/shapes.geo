// A block of hexahedra and prisms under one of pyramids and tetrahedra.
Point(1) = {-1, -1, -1}; Point(2) = {0, -1, -1}; Point(3) = {1, -1, -1};
Line(1) = {1, 2}; Line(2) = {2, 3};
Transfinite Curve{1, 2} = 6;
quadrilaterals[] = Extrude {0, 2, 0} { Curve{1}; Layers{10}; Recombine; };
triangles[] = Extrude {0, 2, 0} { Curve{2}; Layers{10}; };
low[] = Extrude {0, 0, 1} { Surface{quadrilaterals[1], triangles[1]}; Layers{5}; Recombine; };
high[] = Extrude {0, 0, 1} { Surface{low[0], low[6]}; };
Mesh.MeshSizeMax = 0.2;

Physical Surface("overset") = CombinedBoundary{ Volume{:}; };
Physical Volume("fluid") = Volume{:};
